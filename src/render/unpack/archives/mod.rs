//! Archives and compressed files.

mod checked;
mod header;

mod seven_zip;
mod tar;
mod unarchiver;

pub(crate) mod compressed;
mod rar;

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
];

pub(crate) fn for_format(format: &Format) -> Option<&'static dyn Unpacker> {
    UNPACKERS.iter().copied().find(|unpacker| unpacker.reads(format))
}
