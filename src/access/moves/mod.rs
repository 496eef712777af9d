//! Detects what happened to each path between one version and the next: added, removed or moved.
//! Knows nothing of decisions.
//!
//! Files are matched by their bytes, folders by where their files went, and an edited file by its
//! name within a matched folder. Every step is a hash lookup, so the cost is linear.

mod detect;
mod diff_entry;
mod matching;
mod passes;
mod path_change;
#[cfg(test)]
mod tests;
mod to_changes;
mod tree;

pub(crate) use detect::{DetectedMoves, detect_moves};
pub(crate) use diff_entry::{DiffEntry, DiffEntryKind};
pub(crate) use path_change::{PathChange, PathChangeKind};
