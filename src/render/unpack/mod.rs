//! Takes the members out of containers, with one [`Unpacker`] for each kind. They run only in a
//! child process, and know nothing of ids, of nesting or of where the bytes go.

mod apple_double;
pub(crate) mod member;
mod unpacker;

#[cfg(test)]
pub(super) mod collected;

pub(super) mod archives;
pub(super) mod disks;
pub(super) mod documents;
pub(super) mod mail;

pub(crate) mod stream;

pub(crate) use unpacker::Unpacker;

use super::mail::source::MAILBOX;
use crate::model::{Format, Recipe};

/// The first that reads a format gets it.
fn all() -> impl Iterator<Item = &'static dyn Unpacker> {
    [mail::UNPACKERS, documents::UNPACKERS, disks::UNPACKERS, archives::UNPACKERS]
        .into_iter()
        .flatten()
        .copied()
}

pub(crate) fn for_format(format: &Format) -> Option<&'static dyn Unpacker> {
    all().find(|unpacker| unpacker.reads(format))
}

/// Only for an archive or a disk image: any other container is more than its members.
pub(crate) fn for_package(format: &Format) -> Option<&'static dyn Unpacker> {
    let mut unpackers = disks::UNPACKERS.iter().chain(archives::UNPACKERS).copied();
    unpackers.find(|unpacker| unpacker.reads(format))
}

/// Whether it keeps many messages in one file, as mbox does.
pub(crate) fn is_mailbox(format: &Format) -> bool {
    format.mime == MAILBOX
}

pub(super) fn by_recipe(recipe: &Recipe) -> Option<&'static dyn Unpacker> {
    all().find(|unpacker| unpacker.recipe() == *recipe)
}

/// The recipes of this release.
pub(crate) fn recipes() -> Vec<Recipe> {
    all().map(|unpacker| unpacker.recipe()).collect()
}
