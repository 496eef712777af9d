//! Imports a Presentation 2 or 3 manifest that was made elsewhere. Knows nothing of the catalogue.
//!
//! Such a manifest may contain anything, so it stays a JSON tree: unknown properties are kept, and
//! changes are reported. Canvases keep their ids, because annotations elsewhere point at them.

mod error;
mod identity;
mod json;
mod normalise;
pub(crate) mod parse;
mod remarks;
pub(crate) mod storage;
#[cfg(test)]
mod tests;
mod text;
mod upgrade;
mod vocabulary;

pub use error::ImportError;
pub(super) use json::JsonObject;
pub use parse::MAX_BYTES;
pub(crate) use parse::{ImportedManifest, parse_manifest};
pub use remarks::Remark;
pub(crate) use storage::StoredResource;
pub use storage::assemble;
pub(super) use vocabulary::{CORE_BEHAVIORS, CORE_PROPERTIES};

pub use crate::compat::iiif::import::*;
