//! The publishing gate: checks that must pass, or be accepted by staff, before a version is
//! published. Every way to publish calls them. Each check has its own file and returns [`Concern`]s.

mod concern;
mod duplicates;
mod emptied_folder;
mod later_moves;
mod lost_entries;
mod staff_decision;
mod trusted_day;
mod unapplied_rights;

pub(crate) use concern::{Acceptance, Concern, GateCheck, id_of_all};
pub(crate) use duplicates::{DuplicateGroup, FileToPublish, Sameness};
pub(crate) use emptied_folder::{EmptiedFolder, check_emptied_folder};
pub(crate) use later_moves::check_later_moves;
pub(crate) use lost_entries::RemovalHistory;
pub(crate) use trusted_day::trusted_day;
pub(crate) use unapplied_rights::check_unapplied_rights;
