//! Compares the crawled files with the checksums that came with them. Paths are relative to the top
//! of the source.

use std::collections::{BTreeMap, HashMap};

use super::percent_decode;
use crate::{
    crawl::typed_path::normalize_name,
    model::{Algorithm, Entry, EntryKind, LeftOut, ProblemKind, RawPath},
    transfer::collector::MetadataCollector,
};

/// A manifest or a checksum file.
#[derive(Debug)]
pub struct ChecksumList {
    pub name: String,
    pub algorithm: Algorithm,
    /// The folder whose files it should all list, and the kind of problem when it omits one.
    pub covers: Option<(RawPath, ProblemKind)>,
    /// The kind of problem when a file does not match.
    pub mismatch: ProblemKind,
    expected: HashMap<RawPath, ExpectedChecksum>,
    /// Files that it does not list by their exact name.
    unlisted: Vec<UnlistedFile>,
}

#[derive(Debug)]
struct ExpectedChecksum {
    checksum: Box<[u8]>,
    is_seen: bool,
}

#[derive(Debug)]
struct UnlistedFile {
    path: RawPath,
    checksum: Option<String>,
    is_clutter: bool,
}

/// How a line's checksum compares with that of an earlier line for the same path.
#[derive(Debug, PartialEq, Eq)]
pub enum DuplicateLine {
    Same,
    Different,
}

impl ChecksumList {
    pub fn new(name: String, algorithm: Algorithm, covers: Option<(RawPath, ProblemKind)>) -> Self {
        Self {
            name,
            algorithm,
            covers,
            mismatch: ProblemKind::Checksum,
            expected: HashMap::new(),
            unlisted: Vec::new(),
        }
    }

    /// Adds a line. If the path is already listed, the earlier checksum stays.
    pub fn insert(&mut self, path: RawPath, checksum: Box<[u8]>) -> Option<DuplicateLine> {
        if let Some(earlier) = self.expected.get(&path) {
            return Some(if earlier.checksum == checksum {
                DuplicateLine::Same
            } else {
                DuplicateLine::Different
            });
        }
        self.expected.insert(path, ExpectedChecksum { checksum, is_seen: false });
        None
    }

    pub fn lists(&self, path: &RawPath) -> bool {
        self.expected.contains_key(path)
    }

    pub fn observe(&mut self, path: &RawPath, entry: &Entry, collector: &mut MetadataCollector) {
        let digest = entry.digest.filter(|_| self.algorithm == Algorithm::Sha256);
        let digest = digest.map(|digest| digest.to_string());
        let actual = entry.checksums.get(&self.algorithm).or(digest.as_ref());
        if let Some(expected) = self.expected.get_mut(path) {
            expected.is_seen = true;
            report_mismatch(&self.name, self.mismatch, path, &expected.checksum, actual, collector);
        } else if entry.kind == EntryKind::File && self.should_list(path) {
            let is_clutter = entry.left_out == Some(LeftOut::Clutter);
            self.unlisted.push(UnlistedFile {
                path: path.clone(),
                checksum: actual.cloned(),
                is_clutter,
            });
        }
    }

    fn should_list(&self, path: &RawPath) -> bool {
        self.covers.as_ref().is_some_and(|(folder, _)| path.strip_prefix(folder).is_some())
    }

    /// Reports listed files that are missing, and returns the files that are not listed, each with
    /// whether it is system clutter. A file whose name differs only in case or Unicode form is
    /// still verified.
    pub fn finish(
        &mut self,
        missing_reason: impl Fn(&RawPath) -> &'static str,
        collector: &mut MetadataCollector,
    ) -> Vec<(RawPath, bool)> {
        let unseen = self.expected.iter().filter(|(_, expected)| !expected.is_seen);
        let unseen: BTreeMap<_, _> =
            unseen.map(|(path, expected)| (path, &expected.checksum)).collect();
        let mut unlisted_by_key: HashMap<String, Vec<UnlistedFile>> = HashMap::new();
        self.unlisted.sort_by(|a, b| a.path.cmp(&b.path));
        for file in self.unlisted.drain(..) {
            unlisted_by_key.entry(normalize_path(&file.path)).or_default().push(file);
        }
        let seen =
            self.expected.iter().filter(|(_, expected)| expected.is_seen && !unseen.is_empty());
        let seen: HashMap<_, _> = seen
            .map(|(path, expected)| ((normalize_path(path), &expected.checksum), path))
            .collect();
        let name = &self.name;
        for (path, checksum) in unseen {
            let key = normalize_path(path);
            if let Some(files) = unlisted_by_key.get_mut(&key).filter(|files| !files.is_empty()) {
                let is_same = |file: &UnlistedFile| file.checksum == Some(hex::encode(checksum));
                let file = files.remove(files.iter().position(is_same).unwrap_or(0));
                report_mismatch(
                    name,
                    self.mismatch,
                    &file.path,
                    checksum,
                    file.checksum.as_ref(),
                    collector,
                );
                if matches!(self.covers, Some((_, ProblemKind::Bag))) {
                    collector.warn(
                        &file.path,
                        format!("{name} spells its name in another case or form: {path}"),
                    );
                }
            } else if let Some(other_spelling) = seen.get(&(key, checksum)) {
                collector.warn(
                    other_spelling,
                    format!("{name} lists it again, in another case or Unicode form: {path}"),
                );
            } else {
                collector.add_problem(
                    path,
                    ProblemKind::Missing,
                    format!("{name} lists it, but {}", missing_reason(path)),
                );
            }
        }
        let mut unlisted: Vec<_> = unlisted_by_key
            .into_values()
            .flatten()
            .map(|file| (file.path, file.is_clutter))
            .collect();
        unlisted.sort();
        unlisted
    }
}

fn report_mismatch(
    list: &str,
    kind: ProblemKind,
    path: &RawPath,
    expected: &[u8],
    actual: Option<&String>,
    collector: &mut MetadataCollector,
) {
    let expected = hex::encode(expected);
    let message = match actual {
        Some(actual) if *actual == expected => return,
        Some(actual) => format!("its checksum is {actual}, but {list} says {expected}"),
        None => format!("{list} lists it, but it is not a file that could be read"),
    };
    collector.add_problem(path, kind, message);
}

fn normalize_path(path: &RawPath) -> String {
    let decoded = percent_decode(path.as_bytes());
    let names =
        decoded.split(|byte| b"/\\".contains(byte)).filter(|name| !matches!(*name, b"" | b"."));
    names.map(normalize_name).collect::<Vec<_>>().join("/")
}
