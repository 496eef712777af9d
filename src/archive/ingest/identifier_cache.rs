//! Keeps the compiled format signatures between ingests.

use std::{path::PathBuf, sync::Arc};

use parking_lot::Mutex;

use crate::{archive::error::Result, identify::Identifier};

pub(in crate::archive) struct IdentifierCache {
    parts_dir: PathBuf,
    cached: Mutex<Option<Arc<Identifier>>>,
}

impl IdentifierCache {
    pub(super) fn new(parts_dir: PathBuf) -> Self {
        Self { parts_dir, cached: Mutex::default() }
    }

    /// An identifier with the newest installed signatures. Compiling them is slow and fragments
    /// the heap, so it is repeated only for a new release of them.
    pub fn newest(&self) -> Result<Arc<Identifier>> {
        let newest = Identifier::load(&self.parts_dir)?;
        let mut cached = self.cached.lock();
        let current = cached.take().filter(|cached| cached.release() == newest.release());
        Ok(Arc::clone(cached.insert(current.unwrap_or_else(|| Arc::new(newest)))))
    }
}
