//! Runs the matching passes in order.

use std::collections::HashSet;

use super::{DiffEntry, PathChange, matching::Matching};
use crate::model::{Digest, RawPath};

#[derive(Debug, Default)]
pub(crate) struct DetectedMoves {
    /// Of two changes to one path, the more certain comes first.
    pub changes: Vec<PathChange>,
    /// Groups of old and new paths, where it is unknown which became which.
    pub ambiguous: Vec<(Vec<RawPath>, Vec<RawPath>)>,
}

impl DetectedMoves {
    /// Whether nothing may have moved.
    pub fn is_empty(&self) -> bool {
        self.ambiguous.is_empty() && self.changes.iter().all(|it| it.old_and_new().is_none())
    }
}

/// `departed` and `arrived` are the differing entries of the previous and the new version.
/// `missing` are entries that earlier versions removed and that were never found again.
pub(crate) fn detect_moves(
    mut departed: Vec<DiffEntry>,
    missing: Vec<DiffEntry>,
    arrived: &[DiffEntry],
) -> DetectedMoves {
    let recent_count = departed.len();
    let departed_digests: HashSet<Digest> =
        departed.iter().filter_map(|entry| entry.digest).collect();
    // A file that the new version removed takes precedence over a missing one with the same bytes.
    departed.extend(missing.into_iter().map(|entry| DiffEntry {
        digest: entry.digest.filter(|digest| !departed_digests.contains(digest)),
        ..entry
    }));
    let mut matching = Matching::new(&departed, arrived);
    // Members follow their containers. Only the others are looked for by their bytes.
    matching.pair_files(|entry| !entry.is_member);
    matching.pair_members();
    matching.pair_files(|_| true);
    matching.pair_members();
    matching.pair_messages();
    matching.pair_folders();
    matching.pair_by_name();
    let mut ambiguous = matching.pair_identical_files();
    ambiguous.extend(matching.repeated_names());
    DetectedMoves { changes: matching.to_changes(recent_count), ambiguous }
}
