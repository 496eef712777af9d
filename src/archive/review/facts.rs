//! The catalogue's facts about each entry of a version, by position, without any decisions.

use std::collections::BTreeMap;

use futures_util::TryStreamExt;

use super::{content_facts::ContentFacts, position_set::PositionSet};
use crate::{
    archive::screening::CurrentRules,
    catalogue,
    catalogue::{Catalogue, EntryFacts},
    model::{EntryKind, LeftOut, Position, Screened, VersionId},
};

#[derive(Debug, Default)]
pub struct VersionFacts {
    /// The position of the last entry inside each.
    pub last: Vec<Position>,
    pub size: Vec<u64>,
    /// Seconds since 1970.
    pub modified: Vec<i64>,
    /// A number from `formats`, or 0.
    pub format: Vec<u32>,
    pub formats: BTreeMap<String, u32>,
    pub folders: PositionSet,
    /// Every entry that is not a folder, including links and special files.
    pub files: PositionSet,
    /// The files that have bytes to review.
    pub read: PositionSet,
    pub clutter: PositionSet,
    /// Left out for a reason that no decision changes.
    pub unshowable: PositionSet,
    pub failed: PositionSet,
    pub mismatched: PositionSet,
    pub without_renderer: PositionSet,
    /// Those whose bytes another file of the version has as well.
    pub duplicates: PositionSet,
    /// The size of all but one of each set of duplicates.
    pub duplicate_bytes: u64,
    /// Those that were read whole, and screened with the current patterns.
    pub screened: PositionSet,
    /// Those that screening has yet to read.
    pub due: PositionSet,
    /// By kind.
    pub findings: BTreeMap<String, PositionSet>,
}

impl VersionFacts {
    /// Reads both kinds of facts in one pass.
    pub(crate) async fn query(
        catalogue: &Catalogue,
        version: VersionId,
        rules: &CurrentRules,
    ) -> catalogue::Result<(Self, ContentFacts)> {
        // An imported manifest has no entries, but its root can be decided on.
        let length = catalogue.entries().end_position(version).await?.max(1) as usize;
        let mut facts = Self {
            last: vec![0; length],
            size: vec![0; length],
            modified: vec![0; length],
            format: vec![0; length],
            folders: PositionSet::from(0..=0),
            ..Self::default()
        };
        let mut content = ContentFacts::with_length(length);
        content.not_unpacked.extend(catalogue.nesting().not_unpacked(version).await?);
        let mut rows = catalogue.entries().stream_facts(version, rules.fingerprint);
        let mut contents = Vec::new();
        let mut unscreened = PositionSet::default();
        while let Some(row) = rows.try_next().await? {
            let state =
                row.file.state(row.facts.sha256.and(row.facts.size).map(i64::cast_unsigned));
            let is_screened = state.screened() == Screened::Full;
            content.add(&row, state, rules);
            if row.is_member && row.facts.kind == EntryKind::File && !is_screened {
                unscreened.insert(row.facts.position);
            }
            let row = row.facts;
            if let Some(digest) =
                row.sha256.filter(|_| row.size > Some(0) && row.left_out.is_none())
            {
                contents.push((digest, row.position));
            }
            facts.add(row, is_screened);
        }
        // Screened is said only when it is true of all that a file holds.
        for container in content.containers.iter() {
            let count = unscreened.count_in(container + 1..=facts.last[container as usize]);
            if count > 0 {
                content.unscreened_members.insert(container, count);
            }
        }
        let holds_unscreened: PositionSet = content.unscreened_members.keys().copied().collect();
        content.partly_screened = &content.partly_screened | &(&facts.screened & &holds_unscreened);
        facts.screened = &facts.screened - &holds_unscreened;
        for (key, entries) in &content.findings {
            let of_kind = facts.findings.entry(key.kind.clone()).or_default();
            *of_kind = &*of_kind | &(entries & &facts.files);
        }
        // Extend the root over the entries outside the arrangement, so that staff can find them.
        facts.last[0] = length as Position - 1;
        contents.sort_unstable();
        for group in contents.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            group.iter().for_each(|&(_, position)| facts.duplicates.insert(position));
            facts.duplicate_bytes += facts.size[group[0].1 as usize] * (group.len() as u64 - 1);
        }
        Ok((facts, content))
    }

    fn add(&mut self, row: EntryFacts, is_screened: bool) {
        let position = row.position;
        let index = position as usize;
        self.last[index] = row.last;
        self.size[index] = row.size.unwrap_or(0).cast_unsigned();
        self.modified[index] = row.modified.unwrap_or(i64::MIN);
        if let Some(format) = row.format {
            let next = self.formats.len() as u32 + 1;
            self.format[index] = *self.formats.entry(format).or_insert(next);
        }
        let is_folder = row.kind == EntryKind::Folder;
        let is_read = row.sha256.is_some();
        let is_clutter = row.left_out == Some(LeftOut::Clutter);
        let memberships = [
            (&mut self.folders, is_folder),
            (&mut self.files, !is_folder),
            (&mut self.read, is_read),
            (&mut self.clutter, is_clutter),
            (&mut self.unshowable, row.left_out.is_some() && !is_clutter),
            (&mut self.failed, row.has_failed),
            (&mut self.mismatched, row.is_mismatched),
            (&mut self.without_renderer, is_read && !row.has_renderer),
            (&mut self.screened, is_screened),
            (&mut self.due, row.is_due),
        ];
        for (set, _) in memberships.into_iter().filter(|&(_, is_member)| is_member) {
            set.insert(position);
        }
    }

    /// The folders and containers around `position`, the root first.
    pub fn above(&self, position: Position) -> impl Iterator<Item = Position> + '_ {
        let holding = move |&parent: &Position| {
            let mut before = self.siblings_from(parent + 1).take_while(|&at| at < position);
            before.find(|&at| self.last[at as usize] >= position)
        };
        std::iter::successors((position > 0).then_some(0), holding)
    }

    /// The entries directly inside a folder or a container.
    pub fn children(&self, folder: Position) -> PositionSet {
        let last = self.last[folder as usize];
        self.siblings_from(folder + 1).take_while(|&at| at <= last).collect()
    }

    /// `first`, and each entry that follows all that is inside the one before.
    fn siblings_from(&self, first: Position) -> impl Iterator<Item = Position> + '_ {
        let next = |&at: &Position| Some(at.max(*self.last.get(at as usize)?) + 1);
        std::iter::successors(Some(first), next).take_while(|&at| (at as usize) < self.last.len())
    }
}
