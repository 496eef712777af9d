//! Turns a source that is no folder (a package, or a place in S3) into a private folder for as long
//! as it is being read. Knows nothing of how a folder is catalogued.

mod again;
mod bucket;
mod directory;
mod names;
mod package;
mod staged;
mod wrapper;
mod writer;

use std::{
    collections::HashMap,
    fs::File,
    path::{Path, PathBuf},
    sync::Arc,
};

pub(super) use again::Restaged;
pub(super) use names::{has_package_extension, without_package_extensions};
pub(super) use package::require_package;
use sha2::{Digest as _, Sha256};
pub(super) use staged::StagedSource;
pub(super) use writer::NO_TIME;

use self::{
    bucket::{BucketSource, Found},
    directory::StagingDir,
};
use super::{
    blocking::blocking,
    error::{RequestError, Result},
    originals::{Originals, ensure_unchanged},
    progress::Progress,
};
use crate::{
    config::{AppConfig, S3Address},
    crawl::stat_of,
    disk::Reserve,
    model::{Digest, Stat},
    render::UnpackClient,
};

pub(crate) struct Stager {
    config: Arc<AppConfig>,
    client: UnpackClient,
    originals: Arc<Originals>,
}

/// A source that has been opened or listed, but not read.
pub(super) struct OpenedSource {
    /// What a version records: the package's real path, or the address in S3.
    pub path: PathBuf,
    kind: SourceKind,
}

enum SourceKind {
    Package(File, Stat),
    Bucket(BucketSource),
}

impl OpenedSource {
    /// Differs whenever the source may have changed.
    pub fn fingerprint(&self) -> Digest {
        let mut hasher = Sha256::new();
        match &self.kind {
            SourceKind::Package(_, Stat { size, modified, changed, inode }) => {
                hasher.update(size.to_le_bytes());
                hasher.update(inode.to_le_bytes());
                for time in [modified, changed] {
                    hasher.update(time.seconds.to_le_bytes());
                    hasher.update(time.nanos.to_le_bytes());
                }
            }
            SourceKind::Bucket(source) => source.hash_listing(&mut hasher),
        }
        Digest(hasher.finalize().into())
    }
}

impl Stager {
    pub(super) fn new(config: &Arc<AppConfig>, originals: &Arc<Originals>) -> Self {
        Self {
            config: Arc::clone(config),
            client: UnpackClient::from_config(config),
            originals: Arc::clone(originals),
        }
    }

    /// Deletes the staging folders of processes that were killed.
    pub(crate) async fn remove_abandoned(&self) {
        let parent = self.config.staging_dir();
        if let Ok(Err(error)) = blocking(move || directory::remove_abandoned(&parent)).await {
            tracing::warn!("cannot clear {}: {error}", self.config.staging_dir().display());
        }
    }

    /// `None` for a source that needs no staging, which is a folder.
    pub(super) async fn open(&self, source: &Path) -> Result<Option<OpenedSource>> {
        if let Some(address) = S3Address::parse(source).map_err(RequestError::Invalid)? {
            let path = address.to_path();
            let listed = BucketSource::list(address, self.config.unpack.members).await?;
            return Ok(Some(OpenedSource { path, kind: SourceKind::Bucket(listed) }));
        }
        let source = source.to_owned();
        blocking(move || {
            if !source.is_file() {
                return Ok(None);
            }
            let (path, file) = package::open(&source)?;
            let stat = stat_of(&file)?;
            Ok(Some(OpenedSource { path, kind: SourceKind::Package(file, stat) }))
        })
        .await?
    }

    /// Unpacks or downloads `source`. The objects in `known` are taken from the store if it has
    /// their contents.
    pub(super) async fn stage(
        &self,
        source: OpenedSource,
        known: &HashMap<Digest, Digest>,
        progress: &Progress,
    ) -> Result<StagedSource> {
        self.remove_abandoned().await;
        let parent = self.config.staging_dir();
        let OpenedSource { path, kind } = source;
        let stage = async {
            let parent = parent.clone();
            let dir = Arc::new(blocking(move || StagingDir::create(&parent)).await??);
            match kind {
                SourceKind::Package(file, stat) => {
                    let staged = self.unpack(dir, &path, file.try_clone()?, progress).await;
                    let changed = format!("{} changed while it was read", path.display());
                    ensure_unchanged(&file, Some(stat))
                        .map_err(|_| RequestError::Conflict(changed))?;
                    staged
                }
                SourceKind::Bucket(source) => match &source.found {
                    Found::Package(object) => {
                        let file = self.download_package(&dir, &source, object, progress).await?;
                        self.unpack(dir, &path, file, progress).await
                    }
                    Found::Folder { listing, .. } => {
                        self.download_folder(dir, &source, listing, known, progress).await
                    }
                },
            }
        };
        Reserve::new(&self.config).watch(&parent, Box::pin(stage)).await?
    }
}
