//! Splits a large accession into parts that a viewer can open quickly.
//!
//! A part ends at the shallowest boundary that keeps it within the limit, so a folder that fits in
//! a part is never divided. Among equal boundaries the lowest entry id wins. Ids do not change when
//! other files are added or removed, so most boundaries are stable, even in one flat folder.

use std::{cmp::Reverse, collections::VecDeque};

use super::{
    parts::{Part, Parts, is_multi_part},
    tree_walk::{TreeEvent, TreeWalk},
};
use crate::{
    access::View,
    config::Site,
    model::{Entry, EntryId, Position, RawPath},
};

/// A Canvas that is not yet in a part.
#[derive(Debug)]
struct PendingCanvas {
    path: RawPath,
    /// Where a part would start if this were its first Canvas: at the outermost folder in which
    /// this comes first, or else at its own entry.
    start: PartBoundary,
}

/// An entry at which a part could start.
#[derive(Debug)]
struct PartBoundary {
    id: EntryId,
    position: Position,
    path: RawPath,
    depth: usize,
}

/// Takes each listed entry in tree order, and buffers at most one part's worth of them.
#[derive(Debug)]
pub struct PartSplitter {
    walk: TreeWalk,
    buffer: SplitBuffer,
}

#[derive(Debug, Default)]
struct SplitBuffer {
    limit: usize,
    is_multi_part: bool,
    depth: usize,
    /// The outermost folder entered since the last Canvas.
    entered_folder: Option<PartBoundary>,
    pending: VecDeque<PendingCanvas>,
    parts: Vec<Part>,
}

impl PartSplitter {
    pub fn new(view: &View, site: &Site) -> Self {
        Self::with_limit(site.part_canvases as usize, is_multi_part(view, site))
    }

    /// Push only what is inside the container, so that its first part starts with a member.
    pub(crate) fn for_container(site: &Site) -> Self {
        Self::with_limit(site.part_canvases as usize, false)
    }

    fn with_limit(limit: usize, is_multi_part: bool) -> Self {
        Self {
            walk: TreeWalk::default(),
            buffer: SplitBuffer { limit, is_multi_part, ..SplitBuffer::default() },
        }
    }

    pub fn push(&mut self, entry: &Entry) {
        self.walk.push(entry, |event| self.buffer.push(event));
    }

    pub fn finish(mut self) -> Parts {
        self.walk.finish(|event| self.buffer.push(event));
        self.buffer.emit_part(self.buffer.pending.len());
        let mut parts = self.buffer.parts;
        let count = parts.len();
        parts.iter_mut().for_each(|part| part.count = count);
        Parts(parts)
    }
}

impl SplitBuffer {
    fn push(&mut self, event: TreeEvent<'_>) {
        let depth = self.depth;
        let start = |entry: &Entry| {
            let Entry { id, position, path, .. } = entry;
            PartBoundary { id: *id, position: *position, path: path.clone(), depth }
        };
        match event {
            TreeEvent::EnterFolder(folder) => {
                self.entered_folder.get_or_insert_with(|| start(folder));
                self.depth += 1;
            }
            TreeEvent::LeaveFolder => self.depth -= 1,
            TreeEvent::File(entry) | TreeEvent::EmptyFolder(entry) => {
                let start = self.entered_folder.take().unwrap_or_else(|| start(entry));
                let is_nested = |path: &RawPath| path.segments().nth(1).is_some();
                let was_nested = self.pending.back().is_some_and(|canvas| is_nested(&canvas.path));
                let is_new_volume = start.depth == 1 && (was_nested || is_nested(&entry.path));
                self.pending.push_back(PendingCanvas { path: entry.path.clone(), start });
                if self.is_multi_part && is_new_volume {
                    self.emit_part(self.pending.len() - 1);
                } else if self.pending.len() > self.limit {
                    self.emit_part(self.best_boundary());
                }
            }
        }
    }

    fn best_boundary(&self) -> usize {
        let cost = |&index: &usize| {
            let start = &self.pending[index].start;
            let is_half_full = 2 * index >= self.limit;
            // Among boundaries that leave the part under half full, prefer the latest.
            (start.depth, !is_half_full, Reverse(if is_half_full { 0 } else { index }), start.id)
        };
        (1..self.pending.len()).min_by_key(cost).unwrap_or(1)
    }

    /// Makes a part of the first `canvases` pending Canvases.
    fn emit_part(&mut self, canvases: usize) {
        let end = self.pending.get(canvases).map_or(Position::MAX, |next| next.start.position - 1);
        let next = self.pending.get(canvases).map(|next| next.start.path.clone());
        let mut pending = self.pending.drain(..canvases);
        let Some(first) = pending.next() else { return };
        let last = pending.next_back().map_or_else(|| first.path.clone(), |canvas| canvas.path);
        let PartBoundary { id, position, path, .. } = first.start;
        let extent = describe_span(&first.path, &path, &last, next.as_ref());
        let number = self.parts.len() + 1;
        let span = position..=end;
        self.parts.push(Part { first: id, span, start: path, number, count: 0, canvases, extent });
    }
}

/// Names a run from its `first` Canvas to its `last` by whole folders where it can. The run
/// begins at the entry `start`, and the one after it at `next`.
fn describe_span(
    first: &RawPath,
    start: &RawPath,
    last: &RawPath,
    next: Option<&RawPath>,
) -> String {
    let truncate = |path: &RawPath, depth: usize| {
        RawPath::from(path.segments().take(depth.max(1)).collect::<Vec<_>>().join(&b'/'))
    };
    let from = truncate(first, start.segments().count());
    let to = truncate(last, next.map_or(1, |next| next.segments().count()));
    match (from.strip_prefix(&to).or(to.strip_prefix(&from)), from == to) {
        (_, true) => from.to_string(),
        (None, _) => format!("{from} – {to}"),
        // One end is a folder that contains the other, so truncate both at the greater depth.
        (Some(_), _) => {
            let depth = from.segments().count().max(to.segments().count());
            let mut ends =
                vec![truncate(first, depth).to_string(), truncate(last, depth).to_string()];
            ends.dedup();
            ends.join(" – ")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::EntryKind;

    /// Takes paths in tree order, with a slash after each folder.
    fn split(paths: &[String], limit: usize, is_multi_part: bool) -> Vec<Part> {
        let paths: Vec<&str> = std::iter::once("").chain(paths.iter().map(|p| &**p)).collect();
        let mut splitter = PartSplitter::with_limit(limit, is_multi_part);
        for (position, text) in paths.iter().enumerate() {
            let is_folder = text.is_empty() || text.ends_with('/');
            let kind = if is_folder { EntryKind::Folder } else { EntryKind::File };
            let path = RawPath::from(text.trim_end_matches('/'));
            let id = EntryId::new(&"A".parse().unwrap(), &path);
            let mut entry = Entry::new(id, position as Position, path, kind);
            if is_folder {
                entry.last = paths.iter().rposition(|p| p.starts_with(text)).unwrap() as Position;
            }
            splitter.push(&entry);
        }
        splitter.finish().0
    }

    fn folders(sizes: &[(&str, usize)]) -> Vec<String> {
        let folder = |&(name, files): &(&str, usize)| {
            let files = (0..files).map(|n| format!("{name}/{n}"));
            std::iter::once(format!("{name}/")).chain(files).collect::<Vec<_>>()
        };
        sizes.iter().flat_map(folder).collect()
    }

    fn summary(parts: &[Part]) -> Vec<(&str, usize)> {
        parts.iter().map(|part| (part.extent.as_str(), part.canvases)).collect()
    }

    #[test]
    fn a_folder_that_fits_in_a_part_is_never_divided() {
        let parts = split(&folders(&[("a", 3), ("b", 0), ("c", 10), ("d", 7)]), 10, false);
        assert_eq!(summary(&parts), [("a – b", 4), ("c", 10), ("d", 7)]);
    }

    #[test]
    fn in_a_multi_part_accession_each_top_folder_is_a_part() {
        let mut paths = folders(&[("a", 2), ("b", 1)]);
        paths.extend(["x".into(), "y".into()]);
        assert_eq!(summary(&split(&paths, 10, true)), [("a", 2), ("b", 1), ("x – y", 2)]);
    }

    #[test]
    fn a_new_file_in_a_flat_folder_moves_few_boundaries() {
        let mut paths: Vec<_> = (0..5000).map(|n| format!("note {n}")).collect();
        let before = split(&paths, 100, false);
        assert_eq!(before.iter().map(|part| part.canvases).sum::<usize>(), 5000);
        assert!(before.iter().all(|part| part.canvases <= 100) && before.len() <= 101);
        assert!(before.windows(2).all(|two| two[0].span.end() + 1 == *two[1].span.start()));

        paths.insert(7, "a late arrival".into());
        let after = split(&paths, 100, false);
        let moved = before.iter().filter(|old| after.iter().all(|new| new.first != old.first));
        assert!(moved.count() <= 3);
    }
}
