//! Tries each operation that fonds needs of a store, and leaves nothing behind.

use std::io::Write;

use anyhow::{Context, Result, ensure};

use super::{Store, key::StoreKey};
use crate::model::Digest;

const BYTES: &[u8] = b"fonds doctor";

impl Store {
    /// A folder that does not exist is not created.
    pub(crate) async fn probe(&self) -> Result<()> {
        let Some(folder) = self.folder() else { return self.probe_bucket().await };
        let nearest = folder.ancestors().find(|it| it.exists()).unwrap_or(folder);
        let written = tempfile::tempfile_in(nearest).and_then(|mut file| {
            file.write_all(BYTES)?;
            file.sync_all()
        });
        written.with_context(|| format!("cannot write in {}", nearest.display()))
    }

    async fn probe_bucket(&self) -> Result<()> {
        let digest = Digest::of(&getrandom::u64()?.to_le_bytes());
        let key = StoreKey::new(digest, "probe");
        self.list_content(digest).await?;
        ensure!(self.info(&key).await?.is_none(), "it has an object that was never written");
        self.put(&key, BYTES.into()).await.context("s3:PutObject failed")?;
        let read = self.get(&key).await.context("s3:GetObject failed");
        self.delete(&key).await.context("s3:DeleteObject failed")?;
        ensure!(read?.as_deref() == Some(BYTES), "it does not return what was written");
        ensure!(self.info(&key).await?.is_none(), "it keeps an object that was deleted");
        Ok(())
    }
}
