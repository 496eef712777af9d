//! Archives and compressed files.

mod checked;
mod header;

mod seven_zip;
mod tar;
mod unarchiver;

pub(crate) mod compressed;
mod rar;
mod wrapped;

pub(crate) mod zip;

use super::Unpacker;
use crate::model::Format;

pub(super) const UNPACKERS: &[&dyn Unpacker] = &[
    &compressed::CompressedUnpacker,
    &unarchiver::UnarchiverUnpacker,
    &rar::RarUnpacker,
    &seven_zip::SevenZipUnpacker,
    &tar::TarUnpacker,
    &zip::ZipUnpacker,
    &wrapped::WrappedUnpacker,
];

/// For a format that is nothing but an archive.
pub(crate) fn for_format(format: &Format) -> Option<&'static dyn Unpacker> {
    let unpacker = UNPACKERS.iter().copied().find(|unpacker| unpacker.reads(format));
    unpacker.filter(|_| !wrapped::WrappedUnpacker.reads(format))
}
