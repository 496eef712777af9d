//! Finds import cycles between the children of each folder.
//!
//! A child includes all that is below it. What the folder's own `mod.rs` defines belongs to no
//! child, and what it re-exports belongs to the child that it comes from.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::resolve::Crate;

/// For each child that uses another, the names that it uses, by file.
type Graph<'a> = BTreeMap<(&'a str, &'a str), BTreeMap<&'a str, BTreeSet<&'a str>>>;

/// Describes the shortest cycle through each import that is in one. The top-level modules have an
/// order instead.
pub fn between_siblings(source: &Crate) -> Vec<String> {
    let mentions = source.mentions();
    let mut folders = BTreeMap::<&[String], Graph<'_>>::new();
    for mention in &mentions {
        let Some(target) = mention.target() else { continue };
        let depth = mention.from.iter().zip(&target.module).take_while(|(a, b)| a == b).count();
        if let (1.., Some(user), Some(used)) =
            (depth, mention.from.get(depth), target.module.get(depth))
        {
            let graph = folders.entry(&mention.from[..depth]).or_default();
            let names = graph.entry((user, used)).or_default().entry(mention.file).or_default();
            names.insert(target.name.as_ref().or(target.module.last()).unwrap());
        }
    }

    let mut descriptions = Vec::new();
    for (folder, graph) in &folders {
        let cycles: BTreeSet<_> =
            graph.keys().filter_map(|&edge| shortest_cycle(graph, edge)).collect();
        descriptions.extend(cycles.iter().map(|cycle| describe(folder, graph, cycle)));
    }
    descriptions
}

/// Its children in order, starting with the first in the alphabet.
fn shortest_cycle<'a>(graph: &Graph<'a>, (user, used): (&'a str, &'a str)) -> Option<Vec<&'a str>> {
    let mut reached = BTreeSet::from([used]);
    let mut paths = VecDeque::from([vec![used]]);
    while let Some(mut path) = paths.pop_front() {
        let last = *path.last()?;
        if last == user {
            let first = (0..path.len()).min_by_key(|&at| path[at])?;
            path.rotate_left(first);
            return Some(path);
        }
        for &(_, next) in graph.keys().filter(|(from, _)| *from == last) {
            if reached.insert(next) {
                paths.push_back([path.as_slice(), &[next]].concat());
            }
        }
    }
    None
}

fn describe(folder: &[String], graph: &Graph<'_>, cycle: &[&str]) -> String {
    let closed = [cycle, &cycle[..1]].concat();
    let mut lines = vec![format!("{}: {}", folder.join("/"), closed.join(" -> "))];
    for pair in closed.windows(2) {
        for (file, names) in &graph[&(pair[0], pair[1])] {
            let names = Vec::from_iter(names.iter().copied()).join(", ");
            lines.push(format!("  {file} uses {names} of {}", pair[1]));
        }
    }
    lines.join("\n")
}
