//! Visits every entry of a source, without reading any file.

use std::{io, sync::Arc};

use super::{FolderEntry, Source, SourceFolder, WalkPlan};
use crate::model::{
    Entry, EntryId, EntryKind, LeftOut, Position, Problem, ProblemKind, RawPath, Reference,
    glob_matches,
};

/// Folders beyond these limits are not entered. Each level holds its whole path, and an open
/// descriptor.
const MAX_DEPTH: usize = 5000;
const MAX_PATH_BYTES: usize = 65_536;

/// An entry, with the reason if it could not be read.
#[derive(Debug, Clone)]
pub struct WalkedEntry {
    pub entry: Entry,
    pub problem: Option<Problem>,
}

impl WalkedEntry {
    pub(super) fn mark_failed(&mut self, kind: ProblemKind, message: String) {
        // Unreadable clutter is only a warning, since it is left out anyway.
        let is_clutter = self.entry.left_out == Some(LeftOut::Clutter);
        let kind = if is_clutter { ProblemKind::Warning } else { kind };
        self.problem = Some(Problem::new(&self.entry.path, kind, message));
        self.entry.left_out = Some(LeftOut::Unreadable);
    }

    pub(super) fn mark_unreadable(&mut self, error: &io::Error) {
        self.mark_failed(ProblemKind::Unreadable, format!("cannot be read: {error}"));
    }
}

/// Yields the arrangement's entries, then those outside it. Positions are in pre-order, but a
/// folder is yielded after its descendants, when its last position is known.
pub struct SourceWalk {
    source: Source,
    reference: Reference,
    arrangement: RawPath,
    clutter: Vec<String>,
    plan: Arc<WalkPlan>,
    stack: Vec<OpenFolder>,
    next_position: Position,
    has_left_arrangement: bool,
}

/// A folder that is being walked.
struct OpenFolder {
    folder: SourceFolder,
    names: std::vec::IntoIter<FolderEntry>,
    path: RawPath,
    /// Inherited by every entry inside.
    left_out: Option<LeftOut>,
    /// The folder's own entry. `None` for the top of a transfer, which has none.
    folder_entry: Option<Entry>,
}

impl SourceWalk {
    pub fn new(
        source: &Source,
        reference: &Reference,
        arrangement: &RawPath,
        clutter: &[String],
    ) -> io::Result<Self> {
        Self::with_plan(source, reference, arrangement, clutter, Arc::default())
    }

    pub(crate) fn with_plan(
        source: &Source,
        reference: &Reference,
        arrangement: &RawPath,
        clutter: &[String],
        plan: Arc<WalkPlan>,
    ) -> io::Result<Self> {
        let folder = source.folder(arrangement)?;
        let path = RawPath::root();
        let mut root =
            Entry::new(EntryId::new(reference, &path), 0, path.clone(), EntryKind::Folder);
        root.stat = Some(folder.own_stat()?);
        let names = plan.sort(&path, folder.list()?).into_iter();
        Ok(Self {
            source: source.clone(),
            reference: reference.clone(),
            arrangement: arrangement.clone(),
            clutter: clutter.to_vec(),
            plan,
            stack: vec![OpenFolder {
                folder,
                names,
                path,
                left_out: None,
                folder_entry: Some(root),
            }],
            next_position: 1,
            has_left_arrangement: arrangement.is_root(),
        })
    }

    fn start_outside_arrangement(&mut self) -> io::Result<()> {
        self.has_left_arrangement = true;
        let folder = self.source.folder(&RawPath::root())?;
        let names = folder.list()?.into_iter();
        let path = RawPath::root().relative_to(&self.arrangement);
        self.stack.push(OpenFolder {
            folder,
            names,
            path,
            left_out: Some(LeftOut::Packaging),
            folder_entry: None,
        });
        Ok(())
    }

    /// Advances by one name. `None` if that yields no entry, as on entering a folder.
    fn step(&mut self) -> Option<WalkedEntry> {
        let depth = self.stack.len();
        let current = self.stack.last_mut()?;
        let Some(FolderEntry { name, kind }) = current.names.next() else {
            let folder_entry = self.stack.pop()?.folder_entry?;
            return Some(WalkedEntry {
                entry: Entry { last: self.next_position - 1, ..folder_entry },
                problem: None,
            });
        };
        let mut path = current.path.join(&name);
        if current.left_out == Some(LeftOut::Packaging) {
            path = path.resolve(&self.arrangement).relative_to(&self.arrangement);
            if path.is_root() {
                return None;
            }
        }
        let stat_result = current.folder.stat(&name);
        let kind = stat_result.as_ref().map_or(kind, |(kind, _)| *kind);
        let mut entry =
            Entry::new(EntryId::new(&self.reference, &path), self.next_position, path, kind);
        self.next_position += 1;
        entry.parent = current.folder_entry.as_ref().map(|folder| folder.position);
        entry.left_out = match kind {
            EntryKind::Link => Some(LeftOut::Link),
            EntryKind::Special => Some(LeftOut::Special),
            _ if self.plan.documentation.contains(&entry.path) => Some(LeftOut::Packaging),
            _ => current.left_out.or(is_clutter(&self.clutter, &name).then_some(LeftOut::Clutter)),
        };

        let mut walked = WalkedEntry { entry, problem: None };
        let subfolder = stat_result.and_then(|(_, stat)| {
            walked.entry.stat = Some(stat);
            if kind == EntryKind::Folder
                && (depth > MAX_DEPTH || walked.entry.path.as_bytes().len() > MAX_PATH_BYTES)
            {
                let limit = format!(
                    "it is more than {MAX_DEPTH} folders or {MAX_PATH_BYTES} bytes of path deep"
                );
                return Err(io::Error::other(limit));
            }
            let folder =
                (kind == EntryKind::Folder).then(|| current.folder.folder(&name)).transpose()?;
            folder.map(|folder| Ok((folder.list()?, folder))).transpose()
        });
        match subfolder {
            Ok(Some((names, folder))) => {
                let path = walked.entry.path.clone();
                let left_out = walked.entry.left_out;
                self.stack.push(OpenFolder {
                    folder,
                    names: self.plan.sort(&path, names).into_iter(),
                    path,
                    left_out,
                    folder_entry: Some(walked.entry),
                });
                return None;
            }
            Ok(None) => {}
            Err(error) => walked.mark_unreadable(&error),
        }
        Some(walked)
    }
}

impl Iterator for SourceWalk {
    /// An error ends the walk: the source itself cannot be read.
    type Item = io::Result<WalkedEntry>;

    fn next(&mut self) -> Option<io::Result<WalkedEntry>> {
        loop {
            if self.stack.is_empty() {
                if self.has_left_arrangement {
                    return None;
                }
                if let Err(error) = self.start_outside_arrangement() {
                    return Some(Err(error));
                }
            }
            if let Some(walked) = self.step() {
                return Some(Ok(walked));
            }
        }
    }
}

/// Whether `name` matches one of the `patterns` for system clutter.
pub(crate) fn is_clutter(patterns: &[String], name: &[u8]) -> bool {
    patterns.iter().any(|pattern| glob_matches(pattern.as_bytes(), name))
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
            SourceWalk::new(&source, &"R".parse().unwrap(), &arrangement.into(), &clutter).unwrap();
        let mut entries: Vec<Entry> = walk.map(|walked| walked.unwrap().entry).collect();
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
    fn a_folder_spans_its_entries_and_they_inherit_its_left_out_reason() {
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
    fn entries_outside_the_arrangement_come_after_it() {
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
