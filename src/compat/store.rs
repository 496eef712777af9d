//! The released methods of `fonds::derive::store`.

use std::fs::File;

use anyhow::Result;

use crate::{
    config::Config,
    model::Digest,
    store::{Store, StoreKey},
};

impl StoreKey {
    #[deprecated]
    #[doc(hidden)]
    pub fn copy(digest: Digest) -> Self {
        Self::original(digest)
    }
}

impl Store {
    #[deprecated]
    #[doc(hidden)]
    pub fn open(config: &Config) -> Result<Self> {
        let store = Self::from_config(&config.to_live())?;
        store.folder().map(crate::disk::create_private_dir).transpose()?;
        Ok(store)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn file(&self, key: &StoreKey) -> Result<Option<File>> {
        self.open_file(key).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn free(&self, digest: Digest) -> Result<()> {
        self.delete_content(digest).await.map(drop)
    }
}
