//! Holds the files that the crawl finds against the checksums that came with them.
//! Paths start at the top of the source.

use std::collections::{BTreeMap, HashMap};

use super::{checksum_list::percent_decode, names::loose, report::Report};
use crate::model::{Algorithm, Checksums, Entry, EntryKind, LeftOut, ProblemKind, RawPath};

/// A manifest or a checksum file.
#[derive(Debug)]
pub struct List {
    pub name: String,
    pub algorithm: Algorithm,
    /// The folder of which it should list every file, and what it is when one is not there.
    pub covers: Option<(RawPath, ProblemKind)>,
    expected: HashMap<RawPath, Expected>,
    /// Files that it does not list by their exact name.
    unlisted: Vec<Unlisted>,
}

#[derive(Debug)]
struct Expected {
    checksum: Box<[u8]>,
    is_seen: bool,
}

#[derive(Debug)]
struct Unlisted {
    path: RawPath,
    checksum: Option<String>,
    is_clutter: bool,
}

/// What an earlier line said of the same path.
#[derive(Debug, PartialEq, Eq)]
pub enum Repeat {
    Same,
    Different,
}

impl List {
    pub fn new(name: String, algorithm: Algorithm, covers: Option<(RawPath, ProblemKind)>) -> Self {
        Self { name, algorithm, covers, expected: HashMap::new(), unlisted: Vec::new() }
    }

    pub fn expect(&mut self, path: RawPath, checksum: Box<[u8]>) -> Option<Repeat> {
        if let Some(earlier) = self.expected.get(&path) {
            return Some(if earlier.checksum == checksum {
                Repeat::Same
            } else {
                Repeat::Different
            });
        }
        self.expected.insert(path, Expected { checksum, is_seen: false });
        None
    }

    pub fn lists(&self, path: &RawPath) -> bool {
        self.expected.contains_key(path)
    }

    pub fn observe(&mut self, path: &RawPath, entry: &Entry, report: &mut Report) {
        let checksums: &Checksums = &entry.checksums;
        let found = checksums.get(&self.algorithm);
        if let Some(expected) = self.expected.get_mut(path) {
            expected.is_seen = true;
            compare(&self.name, path, &expected.checksum, found, report);
        } else if entry.kind == EntryKind::File && self.should_list(path) {
            let is_clutter = entry.left_out == Some(LeftOut::Clutter);
            self.unlisted.push(Unlisted {
                path: path.clone(),
                checksum: found.cloned(),
                is_clutter,
            });
        }
    }

    fn should_list(&self, path: &RawPath) -> bool {
        self.covers.as_ref().is_some_and(|(folder, _)| path.strip_prefix(folder).is_some())
    }

    /// Reports what is listed and not there, and returns what is there and not listed, each with
    /// whether it is system clutter. A name that only changed its form on the way is still verified.
    pub fn settle(
        &mut self,
        missing: impl Fn(&RawPath) -> &'static str,
        report: &mut Report,
    ) -> Vec<(RawPath, bool)> {
        let unseen = self.expected.iter().filter(|(_, expected)| !expected.is_seen);
        let unseen: BTreeMap<_, _> =
            unseen.map(|(path, expected)| (path, &expected.checksum)).collect();
        let mut alike: HashMap<String, Vec<Unlisted>> = HashMap::new();
        self.unlisted.sort_by(|a, b| a.path.cmp(&b.path));
        for file in self.unlisted.drain(..) {
            alike.entry(loose_path(&file.path)).or_default().push(file);
        }
        let seen =
            self.expected.iter().filter(|(_, expected)| expected.is_seen && !unseen.is_empty());
        let seen: HashMap<_, _> =
            seen.map(|(path, expected)| ((loose_path(path), &expected.checksum), path)).collect();
        let name = &self.name;
        for (path, checksum) in unseen {
            let key = loose_path(path);
            if let Some(files) = alike.get_mut(&key).filter(|files| !files.is_empty()) {
                let is_same = |file: &Unlisted| file.checksum == Some(hex::encode(checksum));
                let file = files.remove(files.iter().position(is_same).unwrap_or(0));
                compare(name, &file.path, checksum, file.checksum.as_ref(), report);
                if matches!(self.covers, Some((_, ProblemKind::Bag))) {
                    report.warn(
                        &file.path,
                        format!("{name} spells its name in another case or form: {path}"),
                    );
                }
            } else if let Some(twin) = seen.get(&(key, checksum)) {
                report.warn(
                    twin,
                    format!("{name} lists it again, in another case or Unicode form: {path}"),
                );
            } else {
                report.add(
                    path,
                    ProblemKind::Missing,
                    format!("{name} lists it, but {}", missing(path)),
                );
            }
        }
        let mut unlisted: Vec<_> =
            alike.into_values().flatten().map(|file| (file.path, file.is_clutter)).collect();
        unlisted.sort();
        unlisted
    }
}

fn compare(
    list: &str,
    path: &RawPath,
    expected: &[u8],
    found: Option<&String>,
    report: &mut Report,
) {
    let expected = hex::encode(expected);
    let message = match found {
        Some(found) if *found == expected => return,
        Some(found) => format!("its checksum is {found}, but {list} says {expected}"),
        None => format!("{list} lists it, but it is not a file that could be read"),
    };
    report.add(path, ProblemKind::Checksum, message);
}

fn loose_path(path: &RawPath) -> String {
    let decoded = percent_decode(path.as_bytes());
    let names =
        decoded.split(|byte| b"/\\".contains(byte)).filter(|name| !matches!(*name, b"" | b"."));
    names.map(loose).collect::<Vec<_>>().join("/")
}
