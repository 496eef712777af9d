//! Names one image, and each thing that is made of it.

use std::fmt;

use serde::Serialize;
use sha2::{Digest as _, Sha256};

use crate::{
    model::{Digest, Size, plan::Plan},
    render::{draw::Source, typeset},
};

/// Part of every key. Raise it when the same plan would be drawn differently.
const VERSION: u32 = 1;

/// All that decides an image's pixels.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Subject {
    /// Of the original, so that changed bytes never find the old pixels.
    pub content: Digest,
    pub source: Source,
    pub size: Size,
}

/// Where something made is cached. Displayed, it serves as an entity tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    pub(super) content: Digest,
    pub(super) name: [u8; 16],
}

impl Subject {
    pub fn key(&self, plan: &Plan) -> Key {
        self.key_of(plan)
    }

    pub(super) fn key_of(&self, what: impl Serialize) -> Key {
        Key::of(self.content, (&self.source, self.size, what))
    }
}

impl Key {
    pub(super) fn of(content: Digest, what: impl Serialize) -> Self {
        let all = (VERSION, typeset::VERSION, what);
        let all = serde_json::to_vec(&all).expect("plain values are always JSON");
        let hash = Sha256::new().chain_update(content.0).chain_update(all).finalize();
        Self { content, name: std::array::from_fn(|n| hash[n]) }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.name))
    }
}
