//! Archives and compressed files.

use super::Unpacker;

pub(super) const UNPACKERS: &[&dyn Unpacker] = &[];
