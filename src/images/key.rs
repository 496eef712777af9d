//! The cache key of anything that is made from an image.

use std::fmt;

use serde::Serialize;
use sha2::{Digest as _, Sha256};

use crate::{model::Digest, render::typeset};

/// Hashed into every key. Increase it when the same plan would be drawn differently.
const CACHE_VERSION: u32 = 1;

/// Identifies one item in the image caches. Its `Display` form serves as an HTTP entity tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ImageKey {
    pub(super) content: Digest,
    pub(super) hash: [u8; 16],
}

impl ImageKey {
    /// `parameters` must hold everything but the content that the cached item depends on.
    pub(super) fn new(content: Digest, parameters: impl Serialize) -> Self {
        let versioned = (CACHE_VERSION, typeset::VERSION, parameters);
        let json = serde_json::to_vec(&versioned).expect("plain values are always JSON");
        let hash = Sha256::new().chain_update(content.0).chain_update(json).finalize();
        Self { content, hash: std::array::from_fn(|n| hash[n]) }
    }
}

impl fmt::Display for ImageKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.hash))
    }
}
