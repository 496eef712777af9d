//! Backs up the catalogue and the store into a folder, and restores them from one.
//!
//! Neither opens an `Archive`: that would migrate the catalogue first, and tie it to a store.

mod copy_objects;
mod create;
mod expected;
mod files;
mod folder;
mod manifest;
mod restore;
mod restore_objects;
mod verify;

pub(crate) use create::back_up;
pub(crate) use manifest::{BackupSummary, ObjectProblem};
pub(crate) use restore::restore;
pub(crate) use verify::check;
