//! Visits every entry of a source, without reading any file.

use std::io;

use super::{Folder, Listed, Source};
use crate::model::{
    Entry, EntryId, EntryKind, LeftOut, Position, Problem, ProblemKind, RawPath, Reference,
};

/// Folders below these are not entered. Each level holds its whole path, and an open descriptor.
const DEEPEST: usize = 5000;
const LONGEST_PATH: usize = 65_536;

/// An entry, with the reason if it could not be read.
#[derive(Debug, Clone)]
pub struct Found {
    pub entry: Entry,
    pub problem: Option<Problem>,
}

impl Found {
    pub(super) fn fail(&mut self, kind: ProblemKind, message: String) {
        // Nobody misses clutter, so clutter that cannot be read spoils nothing.
        let is_clutter = self.entry.left_out == Some(LeftOut::Clutter);
        let kind = if is_clutter { ProblemKind::Warning } else { kind };
        self.problem = Some(Problem::new(&self.entry.path, kind, message));
        self.entry.left_out = Some(LeftOut::Unreadable);
    }

    pub(super) fn fail_to_read(&mut self, error: &io::Error) {
        self.fail(ProblemKind::Unreadable, format!("cannot be read: {error}"));
    }
}

/// Yields the arrangement, then whatever lies beside it. Positions follow the order of the tree,
/// but a folder is yielded after its entries, when its extent is known.
pub struct Walk {
    source: Source,
    reference: Reference,
    arrangement: RawPath,
    clutter: Vec<String>,
    open: Vec<Visit>,
    next: Position,
    has_looked_beside: bool,
}

/// A folder that is being walked.
struct Visit {
    folder: Folder,
    names: std::vec::IntoIter<Listed>,
    path: RawPath,
    /// The reason that everything inside inherits.
    left_out: Option<LeftOut>,
    /// `None` for the top of a transfer, which is no entry.
    own: Option<Entry>,
}

impl Walk {
    pub fn new(
        source: &Source,
        reference: &Reference,
        arrangement: &RawPath,
        clutter: &[String],
    ) -> io::Result<Self> {
        let folder = source.folder(arrangement)?;
        let path = RawPath::root();
        let mut root =
            Entry::new(EntryId::new(reference, &path), 0, path.clone(), EntryKind::Folder);
        root.stat = Some(folder.own_stat()?);
        let names = folder.list()?.into_iter();
        Ok(Self {
            source: source.clone(),
            reference: reference.clone(),
            arrangement: arrangement.clone(),
            clutter: clutter.to_vec(),
            open: vec![Visit { folder, names, path, left_out: None, own: Some(root) }],
            next: 1,
            has_looked_beside: arrangement.is_root(),
        })
    }

    fn look_beside(&mut self) -> io::Result<()> {
        self.has_looked_beside = true;
        let folder = self.source.folder(&RawPath::root())?;
        let (names, path) =
            (folder.list()?.into_iter(), RawPath::root().relative_to(&self.arrangement));
        self.open.push(Visit {
            folder,
            names,
            path,
            left_out: Some(LeftOut::Packaging),
            own: None,
        });
        Ok(())
    }

    /// Takes one step. `None` when that step yields nothing, as on entering a folder.
    fn step(&mut self) -> Option<Found> {
        let depth = self.open.len();
        let visit = self.open.last_mut()?;
        let Some(Listed { name, kind }) = visit.names.next() else {
            let own = self.open.pop()?.own?;
            return Some(Found { entry: Entry { last: self.next - 1, ..own }, problem: None });
        };
        let mut path = visit.path.join(&name);
        if visit.left_out == Some(LeftOut::Packaging) {
            path = path.resolve(&self.arrangement).relative_to(&self.arrangement);
            if path.is_root() {
                return None;
            }
        }
        let observed = visit.folder.stat(&name);
        let kind = observed.as_ref().map_or(kind, |(kind, _)| *kind);
        let mut entry = Entry::new(EntryId::new(&self.reference, &path), self.next, path, kind);
        self.next += 1;
        entry.parent = visit.own.as_ref().map(|folder| folder.position);
        entry.left_out = match kind {
            EntryKind::Link => Some(LeftOut::Link),
            EntryKind::Special => Some(LeftOut::Special),
            _ => visit.left_out.or(is_clutter(&name, &self.clutter).then_some(LeftOut::Clutter)),
        };

        let mut found = Found { entry, problem: None };
        let inside = observed.and_then(|(_, stat)| {
            found.entry.stat = Some(stat);
            if kind == EntryKind::Folder
                && (depth > DEEPEST || found.entry.path.as_bytes().len() > LONGEST_PATH)
            {
                let limit = format!(
                    "it is more than {DEEPEST} folders or {LONGEST_PATH} bytes of path deep"
                );
                return Err(io::Error::other(limit));
            }
            let folder =
                (kind == EntryKind::Folder).then(|| visit.folder.folder(&name)).transpose()?;
            folder.map(|folder| Ok((folder.list()?.into_iter(), folder))).transpose()
        });
        match inside {
            Ok(Some((names, folder))) => {
                let (path, left_out) = (found.entry.path.clone(), found.entry.left_out);
                self.open.push(Visit { folder, names, path, left_out, own: Some(found.entry) });
                return None;
            }
            Ok(None) => {}
            Err(error) => found.fail_to_read(&error),
        }
        Some(found)
    }
}

impl Iterator for Walk {
    /// An error ends the walk: the source itself cannot be read.
    type Item = io::Result<Found>;

    fn next(&mut self) -> Option<io::Result<Found>> {
        loop {
            if self.open.is_empty() {
                if self.has_looked_beside {
                    return None;
                }
                if let Err(error) = self.look_beside() {
                    return Some(Err(error));
                }
            }
            if let Some(found) = self.step() {
                return Some(Ok(found));
            }
        }
    }
}

/// Case is ignored, as it is on the systems that leave clutter.
fn is_clutter(name: &[u8], patterns: &[String]) -> bool {
    patterns.iter().map(String::as_bytes).any(|pattern| {
        let is = |part: Option<&[u8]>, wanted: &[u8]| {
            part.is_some_and(|p| p.eq_ignore_ascii_case(wanted))
        };
        match pattern {
            [b'*', middle @ .., b'*'] => {
                name.windows(middle.len().max(1)).any(|part| is(Some(part), middle))
            }
            [start @ .., b'*'] => is(name.get(..start.len()), start),
            [b'*', end @ ..] => is(name.len().checked_sub(end.len()).map(|at| &name[at..]), end),
            whole => is(Some(name), whole),
        }
    })
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn walk(files: &[&str], arrangement: &str) -> Vec<String> {
        let dir = tempfile::tempdir().unwrap();
        for file in files {
            fs::create_dir_all(dir.path().join(file).parent().unwrap()).unwrap();
            fs::write(dir.path().join(file), "").unwrap();
        }
        let source = Source::open(dir.path()).unwrap();
        let clutter = ["__MACOSX", "._*", "*.tmp"].map(String::from);
        let walk =
            Walk::new(&source, &"R".parse().unwrap(), &arrangement.into(), &clutter).unwrap();
        let mut entries: Vec<Entry> = walk.map(|found| found.unwrap().entry).collect();
        entries.sort_by_key(|entry| entry.position);
        let line = |e: &Entry| {
            format!(
                "{}-{} {} {}",
                e.position,
                e.last,
                e.path,
                e.left_out.map_or("", LeftOut::as_str)
            )
        };
        entries.iter().map(|entry| line(entry).trim_end().to_owned()).collect()
    }

    #[test]
    fn a_folder_spans_its_entries_and_passes_its_reason_on() {
        let files = ["b/10", "b/2", "b/._2", "__macosx/x", "a.TMP"];
        let expected = [
            "0-7",
            "1-2 __macosx system clutter",
            "2-2 __macosx/x system clutter",
            "3-3 a.TMP system clutter",
            "4-7 b",
            "5-5 b/._2 system clutter",
            "6-6 b/2",
            "7-7 b/10",
        ];
        assert_eq!(walk(&files, ""), expected);
    }

    #[test]
    fn what_lies_beside_the_arrangement_comes_after_it() {
        let files = ["bagit.txt", "data/objects/a", "data/z"];
        let expected = [
            "0-1",
            "1-1 a",
            "2-2 ../../bagit.txt transfer documentation",
            "3-4 .. transfer documentation",
            "4-4 ../z transfer documentation",
        ];
        assert_eq!(walk(&files, "data/objects"), expected);
    }
}
