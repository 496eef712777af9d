//! Adds newer signature files to a folder, for `fonds setup`. It never removes or replaces a
//! working file: the newest in the folder is the one in use.

mod candidate;
mod folder;
mod index;
mod source;

pub(crate) use folder::SignatureFolder;
pub(crate) use source::SignatureSource;
