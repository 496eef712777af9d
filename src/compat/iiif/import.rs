//! The released names of `fonds::iiif::import`.

#[doc(hidden)]
pub use crate::iiif::import::parse::ImportedManifest as Imported;
#[doc(hidden)]
pub use crate::iiif::import::storage::StoredResource as Resource;
use crate::iiif::import::{ImportError, ImportedManifest, parse_manifest};

#[deprecated]
#[doc(hidden)]
pub fn read(bytes: &[u8]) -> Result<ImportedManifest, ImportError> {
    parse_manifest(bytes)
}
