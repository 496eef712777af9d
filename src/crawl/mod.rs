//! Reads a source, and only reads it: walks, hashes, and makes sense of bags and sidecar files.
//! Knows nothing of SQL.

mod hash;
mod opener;
mod source;
mod walk;

pub use hash::{Hashed, hash};
pub use opener::Opener;
pub use source::{Folder, Listed, Source, stat_of};
pub use walk::{Found, Walk};

pub use crate::compat::crawl::*;
