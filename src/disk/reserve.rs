//! The free space that fonds leaves on each volume, so that Postgres can always record a decision.
//! Whatever writes much asks here first. The image cache is evicted before anything is refused.

use std::{
    io,
    path::{Path, PathBuf},
    time::Duration,
};

use parking_lot::Mutex;

use super::{
    cached_files::list_cached_files,
    volume::{Volume, is_same_volume},
};
use crate::{config::AppConfig, model::human_size};

/// How often free space is read while a child process or Postgres writes.
const WATCH_INTERVAL: Duration = Duration::from_millis(25);

#[derive(Debug, Clone)]
pub(crate) struct Reserve {
    configured_mb: Option<u64>,
    image_cache: PathBuf,
}

impl Reserve {
    pub fn new(config: &AppConfig) -> Self {
        Self::with_cache(config.disk.reserve_mb, config.image_cache_dir())
    }

    pub fn with_cache(configured_mb: Option<u64>, image_cache: PathBuf) -> Self {
        Self { configured_mb, image_cache }
    }

    /// The free and the reserved bytes of the volume that holds `path`.
    pub fn free_and_reserved(&self, path: &Path) -> io::Result<(u64, u64)> {
        let volume = Volume::of(path)?;
        Ok((volume.free_bytes, volume.reserved_bytes(self.configured_mb)))
    }

    /// Fails with [`io::ErrorKind::StorageFull`] unless `bytes` can be written in `folder` without
    /// using the reserve. It may block for as long as an eviction takes.
    pub fn make_room(&self, folder: &Path, bytes: u64) -> io::Result<()> {
        static EVICTION: Mutex<()> = Mutex::new(());
        if self.has_room(&Volume::of(folder)?, bytes) {
            return Ok(());
        }
        let _one_at_a_time = EVICTION.lock();
        if is_same_volume(folder, &self.image_cache) {
            self.evict(Volume::of(folder)?, bytes);
        }
        let volume = Volume::of(folder)?;
        if self.has_room(&volume, bytes) {
            return Ok(());
        }
        let needed = if bytes > 0 { format!(" for {}", human_size(bytes)) } else { String::new() };
        let shortage = match volume.free_inodes < volume.reserved_inodes() {
            true => format!("only {} inodes are free", volume.free_inodes),
            false => format!(
                "{} are free, and the reserve is {}",
                human_size(volume.free_bytes),
                human_size(volume.reserved_bytes(self.configured_mb))
            ),
        };
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let message = format!(
            "No space left{needed} in {}: {shortage}. \
             Free some, for example with `fonds prune`, or lower `reserve_mb` under [disk]",
            folder.display()
        );
        Err(io::Error::new(io::ErrorKind::StorageFull, message))
    }

    /// [`Self::make_room`], off the async runtime.
    pub async fn require(&self, folder: &Path, bytes: u64) -> io::Result<()> {
        let reserve = self.clone();
        let folder = folder.to_owned();
        tokio::task::spawn_blocking(move || reserve.make_room(&folder, bytes)).await?
    }

    /// Runs `work`, which writes an unknown amount in `folder`, and drops it if that reaches the
    /// reserve. Its result is discarded if it ends there, since a full disk may have spoilt it.
    pub async fn watch<T>(&self, folder: &Path, work: impl Future<Output = T>) -> io::Result<T> {
        self.require(folder, 0).await?;
        let shortage = async {
            loop {
                tokio::time::sleep(WATCH_INTERVAL).await;
                if let Err(error) = self.require(folder, 0).await {
                    return error;
                }
            }
        };
        tokio::select! {
            result = work => self.require(folder, 0).await.map(|()| result),
            error = shortage => Err(error),
        }
    }

    fn has_room(&self, volume: &Volume, bytes: u64) -> bool {
        let needed = volume.reserved_bytes(self.configured_mb).saturating_add(bytes);
        (volume.total_bytes == 0 || volume.free_bytes >= needed)
            && volume.free_inodes >= volume.reserved_inodes()
    }

    /// Frees a quarter of the reserve more than is needed, so that scans of the cache stay rare.
    fn evict(&self, mut volume: Volume, bytes: u64) {
        if self.has_room(&volume, bytes) {
            return;
        }
        let wanted_bytes = bytes.saturating_add(volume.reserved_bytes(self.configured_mb) / 4);
        let wanted_inodes = volume.reserved_inodes() * 2;
        for file in list_cached_files(&self.image_cache) {
            if self.has_room(&volume, wanted_bytes) && volume.free_inodes >= wanted_inodes {
                return;
            }
            if file.evict() {
                volume.free_bytes += file.bytes;
                volume.free_inodes += 1;
            }
        }
    }
}
