//! Reads Archivematica's AIPs and DIPs, wherever they lie in a source: which files are control
//! files, and what the METS file says of the others.

mod control_files;
mod describe;
mod fixity;
mod inventory;
mod original_names;
mod reader;

pub(super) use fixity::MetsFixity;
pub(super) use reader::PackageReader;
