//! Cuts a large accession into parts that a viewer can open quickly.
//!
//! A part ends at the shallowest place that keeps it within the limit, so a folder that fits in a
//! part is never divided. Among equal places the lowest id wins. Ids do not move when files come
//! and go, so neither do most cuts, even in one flat folder.

use std::{cmp::Reverse, collections::VecDeque, ops::RangeInclusive};

use super::{
    described::accession_behaviors,
    walk::{Step, Walk},
};
use crate::{
    access::View,
    config::Site,
    iiif::PHRASES,
    model::{Behavior, Entry, EntryId, LanguageMap, Position, RawPath},
};

/// A run of entries that is offered as a manifest of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// Its first entry, which names it. For the first part this is the root.
    pub first: EntryId,
    pub span: RangeInclusive<Position>,
    /// The path of `first`.
    pub start: RawPath,
    /// Counted from 1.
    pub number: usize,
    pub count: usize,
    pub canvases: usize,
    /// The folder that it lies in, or else its first and last path.
    pub extent: String,
}

/// All parts of an accession, in order.
#[derive(Debug, Clone, Default)]
pub struct Parts(pub Vec<Part>);

/// Whether the accession is also offered in parts.
pub fn is_divided(view: &View, site: &Site) -> bool {
    view.version.source.is_some()
        && (view.tally.files > site.part_canvases || is_serial(view, site))
}

/// Whether each top folder is a part by itself, as the volumes of a book are.
fn is_serial(view: &View, site: &Site) -> bool {
    accession_behaviors(view, site).contains(&Behavior::MultiPart)
}

impl Part {
    /// Whether some of `folder` lies outside this part.
    pub fn divides(&self, folder: &Entry) -> bool {
        !self.span.contains(&folder.position) || !self.span.contains(&folder.last)
    }

    /// Follows each language of the `accession`'s label.
    pub(super) fn label(&self, accession: &LanguageMap) -> LanguageMap {
        PHRASES.map_languages(|language| {
            format!("{}, {}", accession.choose(&[language]).join(" "), self.name(language))
        })
    }

    pub fn name(&self, language: &str) -> String {
        let Self { number, count, extent, .. } = self;
        PHRASES.format("part", language, &[("number", number), ("count", count), ("span", extent)])
    }
}

impl Parts {
    pub fn holding(&self, position: Position) -> Option<&Part> {
        self.0.get(self.0.partition_point(|part| *part.span.end() < position))
    }
}

/// A Canvas, and the entry at which a part that starts with it would start: the outermost of the
/// folders that it is the first thing in.
#[derive(Debug)]
struct Leaf {
    path: RawPath,
    start: Start,
}

#[derive(Debug)]
struct Start {
    id: EntryId,
    position: Position,
    path: RawPath,
    depth: usize,
}

/// Takes each listed entry in tree order, and holds no more of them than one part's worth.
#[derive(Debug)]
pub struct Cutter {
    walk: Walk,
    window: Window,
}

#[derive(Debug, Default)]
struct Window {
    limit: usize,
    is_serial: bool,
    depth: usize,
    entered: Option<Start>,
    leaves: VecDeque<Leaf>,
    parts: Vec<Part>,
}

impl Cutter {
    pub fn new(view: &View, site: &Site) -> Self {
        Self::with(site.part_canvases as usize, is_serial(view, site))
    }

    fn with(limit: usize, is_serial: bool) -> Self {
        Self { walk: Walk::default(), window: Window { limit, is_serial, ..Window::default() } }
    }

    pub fn push(&mut self, entry: &Entry) {
        self.walk.push(entry, |step| self.window.take(step));
    }

    pub fn finish(mut self) -> Parts {
        self.walk.finish(|step| self.window.take(step));
        self.window.cut(self.window.leaves.len());
        let mut parts = self.window.parts;
        let count = parts.len();
        parts.iter_mut().for_each(|part| part.count = count);
        Parts(parts)
    }
}

impl Window {
    fn take(&mut self, step: Step<'_>) {
        let depth = self.depth;
        let start = |entry: &Entry| {
            let Entry { id, position, path, .. } = entry;
            Start { id: *id, position: *position, path: path.clone(), depth }
        };
        match step {
            Step::Enter(folder) => {
                self.entered.get_or_insert_with(|| start(folder));
                self.depth += 1;
            }
            Step::Leave => self.depth -= 1,
            Step::File(entry) | Step::Empty(entry) => {
                let start = self.entered.take().unwrap_or_else(|| start(entry));
                let is_nested = |path: &RawPath| path.segments().nth(1).is_some();
                let was_nested = self.leaves.back().is_some_and(|leaf| is_nested(&leaf.path));
                let is_new_volume = start.depth == 1 && (was_nested || is_nested(&entry.path));
                self.leaves.push_back(Leaf { path: entry.path.clone(), start });
                if self.is_serial && is_new_volume {
                    self.cut(self.leaves.len() - 1);
                } else if self.leaves.len() > self.limit {
                    self.cut(self.best_cut());
                }
            }
        }
    }

    fn best_cut(&self) -> usize {
        let merit = |&at: &usize| {
            let start = &self.leaves[at].start;
            let is_late = 2 * at >= self.limit;
            // Where no place is late enough, the latest gives the fullest part.
            (start.depth, !is_late, Reverse(if is_late { 0 } else { at }), start.id)
        };
        (1..self.leaves.len()).min_by_key(merit).unwrap_or(1)
    }

    /// Makes a part of the first `canvases` leaves.
    fn cut(&mut self, canvases: usize) {
        let end = self.leaves.get(canvases).map_or(Position::MAX, |next| next.start.position - 1);
        let next = self.leaves.get(canvases).map(|next| next.start.path.clone());
        let mut leaves = self.leaves.drain(..canvases);
        let Some(first) = leaves.next() else { return };
        let last = leaves.next_back().map_or_else(|| first.path.clone(), |leaf| leaf.path);
        let Start { id, position, path, .. } = first.start;
        let extent = extent(&first.path, &path, &last, next.as_ref());
        let number = self.parts.len() + 1;
        let span = position..=end;
        self.parts.push(Part { first: id, span, start: path, number, count: 0, canvases, extent });
    }
}

/// Names a run from its `first` Canvas to its `last` by whole folders where it can. The run
/// begins at the entry `start`, and the one after it at `next`.
fn extent(first: &RawPath, start: &RawPath, last: &RawPath, next: Option<&RawPath>) -> String {
    let cut = |path: &RawPath, depth: usize| {
        RawPath::from(path.segments().take(depth.max(1)).collect::<Vec<_>>().join(&b'/'))
    };
    let from = cut(first, start.segments().count());
    let to = cut(last, next.map_or(1, |next| next.segments().count()));
    match (from.strip_prefix(&to).or(to.strip_prefix(&from)), from == to) {
        (_, true) => from.to_string(),
        (None, _) => format!("{from} – {to}"),
        // One end is a folder that holds the other, so go as deep at both.
        (Some(_), _) => {
            let depth = from.segments().count().max(to.segments().count());
            let mut ends = vec![cut(first, depth).to_string(), cut(last, depth).to_string()];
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
    fn cut(paths: &[String], limit: usize, is_serial: bool) -> Vec<Part> {
        let paths: Vec<&str> = std::iter::once("").chain(paths.iter().map(|p| &**p)).collect();
        let mut cutter = Cutter::with(limit, is_serial);
        for (position, text) in paths.iter().enumerate() {
            let is_folder = text.is_empty() || text.ends_with('/');
            let kind = if is_folder { EntryKind::Folder } else { EntryKind::File };
            let path = RawPath::from(text.trim_end_matches('/'));
            let id = EntryId::new(&"A".parse().unwrap(), &path);
            let mut entry = Entry::new(id, position as Position, path, kind);
            if is_folder {
                entry.last = paths.iter().rposition(|p| p.starts_with(text)).unwrap() as Position;
            }
            cutter.push(&entry);
        }
        cutter.finish().0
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
        let parts = cut(&folders(&[("a", 3), ("b", 0), ("c", 10), ("d", 7)]), 10, false);
        assert_eq!(summary(&parts), [("a – b", 4), ("c", 10), ("d", 7)]);
    }

    #[test]
    fn in_a_multi_part_accession_each_top_folder_is_a_part() {
        let mut paths = folders(&[("a", 2), ("b", 1)]);
        paths.extend(["x".into(), "y".into()]);
        assert_eq!(summary(&cut(&paths, 10, true)), [("a", 2), ("b", 1), ("x – y", 2)]);
    }

    #[test]
    fn a_new_file_in_a_flat_folder_moves_few_cuts() {
        let mut paths: Vec<_> = (0..5000).map(|n| format!("note {n}")).collect();
        let before = cut(&paths, 100, false);
        assert_eq!(before.iter().map(|part| part.canvases).sum::<usize>(), 5000);
        assert!(before.iter().all(|part| part.canvases <= 100) && before.len() <= 101);
        assert!(before.windows(2).all(|two| two[0].span.end() + 1 == *two[1].span.start()));

        paths.insert(7, "a late arrival".into());
        let after = cut(&paths, 100, false);
        let moved = before.iter().filter(|old| after.iter().all(|new| new.first != old.first));
        assert!(moved.count() <= 3);
    }
}
