//! Disk and disc images.

use super::Unpacker;

pub(super) const UNPACKERS: &[&dyn Unpacker] = &[];
