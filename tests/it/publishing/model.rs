//! Plays random work on a source and its accession against a simple model, in which files and
//! folders have identities that fonds cannot see. `FONDS_SEEDS=FIRST..END` plays other games.

use std::{
    collections::{BTreeMap, HashSet},
    fs,
};

use proptest::{
    prelude::Rng,
    test_runner::{RngAlgorithm, TestRng},
};
use serde_json::json;

use super::{in_days, original, pass_days, post};
use crate::{
    formats::fixtures::zipped,
    review::person::token,
    support::{Fonds, Server, id_of, write},
};

const ROUNDS: usize = 9;
const LEVELS: [&str; 3] = ["open", "restricted", "closed"];

/// An index into `LEVELS`, and the last day of the game on which it holds.
type Rule = (usize, Option<i64>);

#[derive(Debug, Clone, Default)]
struct Node {
    name: String,
    /// The folder that holds a file. Folders lie at the top.
    folder: Option<usize>,
    /// Whether a folder is a zip, which has its files in a zip in a zip.
    is_packed: bool,
    /// `None` for a folder.
    bytes: Option<String>,
    /// What people decided on it, and what it took along from the folders that it left.
    rules: Vec<Rule>,
    /// Whether any rule was ever meant for it, or for a file with its bytes.
    was_decided: bool,
}

struct Game {
    fonds: Fonds,
    server: Server,
    token: String,
    reader: String,
    random: TestRng,
    day: i64,
    /// By identity. Names are never used twice.
    nodes: BTreeMap<usize, Node>,
    count: usize,
    /// As of the last ingest, and as of the last one that was published.
    ingested: BTreeMap<usize, Node>,
    published: BTreeMap<usize, Node>,
    story: Vec<String>,
    /// Whether old versions are pruned after each ingest, which must change nothing here.
    prunes: bool,
}

fn path_in(nodes: &BTreeMap<usize, Node>, id: usize) -> String {
    let node = &nodes[&id];
    match node.folder.map(|folder| &nodes[&folder]) {
        Some(folder) if folder.is_packed => format!("{}/a.zip/b.zip/{}", folder.name, node.name),
        Some(folder) => format!("{}/{}", folder.name, node.name),
        None => node.name.clone(),
    }
}

impl Game {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn any(&mut self, wanted: impl Fn(&Node) -> bool) -> usize {
        let ids: Vec<_> =
            self.nodes.iter().filter(|(_, node)| wanted(node)).map(|(id, _)| *id).collect();
        ids[self.below(ids.len())]
    }

    fn path(&self, id: usize) -> String {
        path_in(&self.nodes, id)
    }

    fn on_disk(&self, id: usize) -> std::path::PathBuf {
        let node = &self.nodes[&id];
        match node.folder.filter(|folder| self.nodes[folder].is_packed) {
            Some(_) => self.fonds.path("unpacked").join(id.to_string()),
            None => self.fonds.path("source").join(self.path(id)),
        }
    }

    /// Writes the zips whose files have changed.
    fn pack(&self) {
        for (&id, _) in self.nodes.iter().filter(|(_, node)| node.is_packed) {
            let files = self.nodes.values().filter(|node| node.folder == Some(id));
            let mut files: Vec<_> =
                files.map(|it| (it.name.as_str(), it.bytes.as_ref().unwrap().as_bytes())).collect();
            let label = format!("zip {id}");
            files.push(("label.txt", label.as_bytes()));
            let zip = zipped(&[("a.zip", &zipped(&[("b.zip", &zipped(&files))]))]);
            if fs::read(self.on_disk(id)).ok().as_ref() != Some(&zip) {
                write(self.on_disk(id), zip);
            }
        }
    }

    fn add_file(&mut self, bytes: Option<String>) {
        let (id, folder) = (self.fresh(), self.any(|node| node.bytes.is_none()));
        let bytes = bytes.unwrap_or(format!("text {id}"));
        let node = Node {
            name: format!("file{id}x.txt"),
            folder: Some(folder),
            bytes: Some(bytes.clone()),
            ..Node::default()
        };
        self.nodes.insert(id, node);
        self.story.push(format!("add {} with {bytes:?}", self.path(id)));
        write(self.on_disk(id), bytes);
    }

    fn relocate(&mut self, id: usize, change: impl FnOnce(&mut Node)) {
        let (from, old) = (self.on_disk(id), self.path(id));
        change(self.nodes.get_mut(&id).unwrap());
        self.story.push(format!("move {old} to {}", self.path(id)));
        fs::rename(from, self.on_disk(id)).unwrap();
    }

    fn change_source(&mut self) {
        let (file, folder) =
            (self.any(|node| node.bytes.is_some()), self.any(|node| node.bytes.is_none()));
        let number = self.fresh();
        match self.below(9) {
            0 => self.relocate(file, |node| node.name = format!("file{number}x.txt")),
            1 => self.relocate(file, |node| node.name = node.name.to_uppercase()),
            2 => self.relocate(file, |node| node.folder = Some(folder)),
            3 => self.relocate(folder, |node| node.name = format!("folder{number}x")),
            4 | 5 => {
                self.story.push(format!("edit {}", self.path(file)));
                fs::write(self.on_disk(file), format!("edit {number}")).unwrap();
                self.nodes.get_mut(&file).unwrap().bytes = Some(format!("edit {number}"));
            }
            6 => self.add_file(self.nodes[&file].bytes.clone()),
            7 if self.nodes.len() > 6 => {
                self.story.push(format!("delete {}", self.path(file)));
                fs::remove_file(self.on_disk(file)).unwrap();
                self.nodes.remove(&file);
            }
            _ => self.add_file(None),
        }
    }

    fn level_of(&self, rules: &[Rule]) -> usize {
        let in_force = rules.iter().filter(|(_, until)| until.is_none_or(|last| self.day <= last));
        in_force.map(|rule| rule.0).max().unwrap_or(0)
    }

    fn level_in(&self, nodes: &BTreeMap<usize, Node>, id: usize) -> usize {
        let above = nodes[&id].folder.map_or(0, |folder| self.level_of(&nodes[&folder].rules));
        self.level_of(&nodes[&id].rules).max(above)
    }

    /// A rule, and its level and end as they are typed.
    fn rule(&mut self, least: usize) -> (Rule, &'static str, Option<String>) {
        let level = least + self.below(3 - least);
        let days = Some(5 + 10 * self.below(4) as i64).filter(|_| level > 0 && self.below(2) == 0);
        ((level, days.map(|days| self.day + days)), LEVELS[level], days.map(in_days))
    }

    fn lay(&mut self, id: usize, rule: Rule, replaces: bool) {
        let node = self.nodes.get_mut(&id).unwrap();
        node.rules.retain(|_| !replaces);
        node.rules.push(rule);
        node.was_decided |= rule.0 > 0;
    }

    fn decide(&mut self) {
        let id = self.any(|_| true);
        let (path, way) = (self.path(id), self.below(5));
        let (rule, level, until) = self.rule(usize::from(way > 0));
        self.story.push(format!("way {way}: {path} {level} {until:?}"));
        match way {
            0 | 1 => {
                post(
                    &self.server,
                    &self.token,
                    "/api/decisions/R",
                    json!({ "paths": [path], "access": level, "until": until }),
                );
                self.lay(id, rule, true);
            }
            2 => {
                let filter = json!({ "q": self.nodes[&id].name.trim_end_matches(".txt").trim_end_matches(".TXT") });
                post(
                    &self.server,
                    &self.token,
                    "/api/decisions/R",
                    json!({ "filter": filter, "access": level, "until": until }),
                );
                self.lay(id, rule, false);
            }
            3 if self.nodes[&id].rules.is_empty() => {
                let sheet =
                    format!("path,access,until\n{path},{level},{}\n", until.unwrap_or_default());
                let reply = self
                    .server
                    .call("POST", "/api/sheets/R")
                    .bearer(&self.token)
                    .body(sheet)
                    .send();
                assert!(reply.status < 300, "{}", reply.text());
                self.lay(id, rule, true);
            }
            _ => {
                // A reason of its own makes it a new statement, which staff cannot have overruled.
                let row =
                    format!("{path},{level},{},why {}", until.unwrap_or_default(), self.fresh());
                fs::write(
                    self.fonds.path("rights.csv"),
                    format!("filename,access,until,reason\n{row}\n"),
                )
                .unwrap();
                self.fonds.ingest("R", &["--metadata", "rights.csv"]);
                self.lay(id, rule, false);
            }
        }
        self.ingested = self.nodes.clone();
        self.published = self.nodes.clone();
    }

    /// Whether it was published with nobody's help.
    fn ingest(&mut self, publish: bool) -> bool {
        self.pack();
        let before = std::mem::take(&mut self.ingested);
        let decided = |node: &Node, nodes: &BTreeMap<usize, Node>| {
            node.was_decided || node.folder.is_some_and(|folder| nodes[&folder].was_decided)
        };
        let decided_bytes: HashSet<_> = before
            .values()
            .filter(|node| decided(node, &before))
            .filter_map(|it| it.bytes.clone())
            .collect();
        for (id, node) in &mut self.nodes {
            if let Some(left) =
                before.get(id).and_then(|old| old.folder).filter(|left| Some(*left) != node.folder)
            {
                node.rules.extend(&before[&left].rules);
                node.was_decided |= before[&left].was_decided;
            }
            node.was_decided |=
                node.bytes.as_ref().is_some_and(|bytes| decided_bytes.contains(bytes));
        }
        self.ingested = self.nodes.clone();
        let flags = [
            &["ingest", "source", "--ref", "R", "--copy", "--json"][..],
            &["--publish"][..usize::from(publish)],
        ];
        let run = self.fonds.run(&flags.concat());
        self.story.push(format!(
            "ingest, publish {publish}: {} {}",
            run.status,
            run.json()["problems"]
        ));
        assert!(run.status == 0 || run.status == 3, "{run:?}");
        if self.prunes {
            self.story.push(self.fonds.ok(&["prune"]));
        }
        publish && run.status == 0
    }

    /// As staff who know which file is which: closes what was withheld and has a new path, and
    /// accepts the rest.
    fn settle(&mut self) {
        for id in self.nodes.keys().copied().collect::<Vec<_>>() {
            let is_elsewhere =
                !self.published.contains_key(&id) || path_in(&self.published, id) != self.path(id);
            if is_elsewhere && self.level_of(&self.nodes[&id].rules) > 0 {
                self.story.push(format!("settle {}", self.path(id)));
                post(
                    &self.server,
                    &self.token,
                    "/api/decisions/R",
                    json!({ "paths": [self.path(id)], "access": "closed" }),
                );
                self.lay(id, (2, None), true);
            }
        }
        self.ingested = self.nodes.clone();
        assert_eq!(
            post(&self.server, &self.token, "/api/publish/R?accept=all", json!({})).status,
            200
        );
    }

    fn served_at(&self, path: &str) -> usize {
        match self.server.get(&original("R", path)).status {
            200 => 0,
            401 => 1,
            404 => 2,
            status => panic!("{path} answers {status}"),
        }
    }

    /// The level at which each published file is served.
    fn served(&self, nodes: &BTreeMap<usize, Node>) -> BTreeMap<usize, usize> {
        nodes
            .iter()
            .filter(|(_, node)| node.bytes.is_some())
            .map(|(&id, _)| (id, self.served_at(&path_in(nodes, id))))
            .collect()
    }

    fn check(&self) {
        let (story, mut manifest) =
            (self.story.join("\n"), self.server.get("/iiif/manifest/R").text());
        for (&id, node) in self.nodes.iter().filter(|(_, node)| node.is_packed) {
            let inside = self.nodes.iter().filter(|(_, file)| file.folder == Some(id));
            let level = inside.map(|(&file, _)| self.level_in(&self.nodes, file)).max();
            for inner in ["", "/a.zip", "/a.zip/b.zip"] {
                let path = format!("{}{inner}", node.name);
                let as_reader = self.server.call("GET", &original("R", &path)).bearer(&self.reader);
                let served = if as_reader.send().status == 404 { 2 } else { self.served_at(&path) };
                assert!(Some(served) >= level, "{path} is too open:\n{story}");
                let id = id_of("R", &path);
                manifest += &self.server.get(&format!("/iiif/container/{id}")).text();
                manifest += &self.server.get(&format!("/files/{id}/text/x")).text();
            }
        }
        for (id, served) in self.served(&self.nodes) {
            let (node, path) = (&self.nodes[&id], self.path(id));
            assert!(served >= self.level_in(&self.nodes, id), "{path} is too open:\n{story}");
            let was_decided = node.was_decided || self.nodes[&node.folder.unwrap()].was_decided;
            assert!(served == 0 || was_decided, "nobody closed {path}:\n{story}");
        }
        for (&id, node) in self.nodes.iter().filter(|(id, _)| self.level_in(&self.nodes, **id) == 2)
        {
            assert!(!manifest.contains(&node.name), "{} is named:\n{story}", self.path(id));
        }
    }

    /// Returns whether the gate stopped it.
    fn round(&mut self) -> bool {
        let served = self.served(&self.published);
        let bytes_at = |is_wanted: &dyn Fn(usize) -> bool| -> HashSet<_> {
            served
                .keys()
                .filter(|id| is_wanted(**id))
                .map(|id| self.published[id].bytes.clone())
                .collect()
        };
        let withheld = &bytes_at(&|id| self.level_in(&self.published, id) > 0)
            - &bytes_at(&|id| served[&id] == 0);
        for is_last in [false, true].into_iter().skip(self.below(3).min(1)) {
            (0..=self.below(4)).for_each(|_| self.change_source());
            if !is_last {
                self.ingest(false);
            }
        }
        let has_passed = self.ingest(true);
        if has_passed {
            for (id, _) in self.served(&self.nodes).into_iter().filter(|(_, level)| *level == 0) {
                let story = self.story.join("\n");
                assert!(
                    !withheld.contains(&self.nodes[&id].bytes),
                    "the bytes of {} are out:\n{story}",
                    self.path(id)
                );
            }
        } else {
            self.settle();
        }
        self.published = self.nodes.clone();
        self.check();
        for _ in 0..=self.below(2) {
            self.decide();
        }
        if self.below(3) == 0 {
            self.day += 12;
            self.story.push("12 days pass".into());
            pass_days(&self.fonds, 12);
        }
        self.check();
        !has_passed
    }
}

/// Returns how often the gate stopped an ingest. Of the three folders, `zips` are containers.
fn play(seed: u64, zips: usize) -> usize {
    let fonds = Fonds::new();
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat());
    let (server, token, story) =
        (fonds.serve(&[]), token(&fonds, "reviewer"), vec![format!("seed {seed}")]);
    let (nodes, ingested, published) = Default::default();
    let mut game = Game {
        reader: crate::review::person::token(&fonds, "reader"),
        fonds,
        server,
        token,
        random,
        day: 0,
        nodes,
        count: 0,
        ingested,
        published,
        story,
        prunes: seed % 2 == 1,
    };
    fs::create_dir_all(game.fonds.path("unpacked")).unwrap();
    for number in 0..3 {
        let (id, is_packed) = (game.fresh(), number < zips);
        game.nodes.insert(id, Node { name: format!("folder{id}x"), is_packed, ..Node::default() });
        if !is_packed {
            fs::create_dir_all(game.on_disk(id)).unwrap();
        }
    }
    (0..7).for_each(|_| game.add_file(None));
    assert!(game.ingest(true));
    (0..2).for_each(|_| game.decide());
    (0..ROUNDS).filter(|_| game.round()).count()
}

/// Returns the share of the rounds in which the gate stopped an ingest.
fn play_all(zips: usize) -> f64 {
    let seeds = std::env::var("FONDS_SEEDS").unwrap_or("0..4".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let seeds = first.parse().unwrap()..end.parse().unwrap();
    let rounds = seeds.clone().count() * ROUNDS;
    seeds.map(|seed| play(seed, zips)).sum::<usize>() as f64 / rounds as f64
}

#[test]
fn nothing_opens_without_an_act_and_nothing_is_closed_that_nobody_closed() {
    let stops = play_all(0);
    // A gate that stopped everything would be safe, and of no use.
    assert!(stops > 0.0 && stops < 0.5, "{stops}");
}

#[test]
fn the_same_holds_for_members_three_containers_deep() {
    let stops = play_all(2);
    assert!(stops > 0.0 && stops < 0.5, "{stops}");
}
