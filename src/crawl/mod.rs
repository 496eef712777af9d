//! Walks a source folder and hashes its files, without ever writing to it or following a symlink.
//! Knows nothing of bags, formats or SQL.

pub(crate) mod file_opener;
pub(crate) mod hashing;
mod plan;
pub(crate) mod source;
pub(crate) mod typed_path;
pub(crate) mod walk;

pub(crate) use file_opener::FileOpener;
pub(crate) use hashing::{FileHashes, hash_file};
pub(crate) use plan::WalkPlan;
pub(crate) use source::{FolderEntry, SourceFolder};
pub use source::{Source, stat_of};
pub(crate) use walk::is_clutter;
pub(crate) use walk::{SourceWalk, WalkedEntry};

pub use crate::compat::crawl::*;
