//! Files that are attached to PDFs or embedded in documents.

use super::Unpacker;

pub(super) const UNPACKERS: &[&dyn Unpacker] = &[];
