//! Queries behind collections, activity and imported manifests.

mod activities;
mod imports;
mod listing;

pub use activities::ActivityRow;
pub(super) use activities::record_activity;
