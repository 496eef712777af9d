//! The identity of a store, which its marker and the catalogue both hold.

use serde::{Deserialize, Serialize};

/// The marker stores it as JSON: never rename a field.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoreId {
    /// Random, and fixed for the life of the catalogue.
    pub archive: String,
    /// 1 for the archive's first store, and higher for each that replaced it. 0 in a catalogue that
    /// has adopted none yet.
    pub generation: i32,
}

impl StoreId {
    pub fn is_adopted(&self) -> bool {
        self.generation > 0
    }
}
