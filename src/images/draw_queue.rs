//! The pool of children that draw on demand, and the bounded queue in front of it.

use std::{
    fs::File,
    os::unix::fs::MetadataExt,
    sync::Arc,
    time::{Duration, Instant},
};

use quick_cache::sync::Cache;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{error::ImageError, key::ImageKey};
use crate::{
    config::Config,
    model::{Cause, Failure},
    render::task::RenderTask,
    sandbox::{ChildPool, Launcher, PoolConfig},
};

/// An image that timed out is not retried for this long. A viewer asks for dozens of its tiles,
/// and each would occupy a child until the timeout.
const TIMEOUT_COOLDOWN: Duration = Duration::from_secs(300);

pub(super) struct DrawQueue {
    pool: ChildPool,
    /// Limits the tasks that wait or run.
    queue_slots: Arc<Semaphore>,
    /// Limits the tasks that run. Requests wait here and not in the pool, so that a cancelled one
    /// costs nothing. A viewer cancels requests whenever it zooms.
    child_slots: Arc<Semaphore>,
    timeout: Duration,
    timed_out: Cache<ImageKey, (Instant, Failure)>,
}

/// The right to run one task for one image.
pub(super) struct DrawPermit {
    image: ImageKey,
    _slots: [OwnedSemaphorePermit; 2],
}

impl DrawQueue {
    pub(super) fn new(config: &Config) -> Self {
        let children = config.cores.get();
        let timeout = Duration::from_secs(config.limits.render_seconds);
        let capacity = config.limits.image_queue.clamp(1, Semaphore::MAX_PERMITS);
        let pool_config = PoolConfig { name: "images", children, time: timeout, nice: 0 };
        Self {
            pool: ChildPool::new(Launcher::new(config), pool_config),
            queue_slots: Arc::new(Semaphore::new(capacity)),
            child_slots: Arc::new(Semaphore::new(children)),
            timeout,
            timed_out: Cache::new(1000),
        }
    }

    /// Waits for a free child. Fails at once if the queue is full.
    pub(super) async fn acquire(&self, image: ImageKey) -> Result<DrawPermit, ImageError> {
        self.check_cooldown(image)?;
        let queue_slot =
            Arc::clone(&self.queue_slots).try_acquire_owned().map_err(|_| ImageError::Busy)?;
        let child_slot = Arc::clone(&self.child_slots).acquire_owned();
        let child_slot = tokio::time::timeout(self.timeout.saturating_mul(2), child_slot).await;
        let Ok(Ok(child_slot)) = child_slot else { return Err(ImageError::Busy) };
        self.check_cooldown(image)?;
        Ok(DrawPermit { image, _slots: [queue_slot, child_slot] })
    }

    fn check_cooldown(&self, image: ImageKey) -> Result<(), ImageError> {
        match self.timed_out.get(&image) {
            Some((failed_at, failure)) if failed_at.elapsed() < TIMEOUT_COOLDOWN => {
                Err(ImageError::Failed(failure))
            }
            _ => Ok(()),
        }
    }

    /// Runs `task` in a child, and returns the bytes of its reply. `original` is a handle on the
    /// one of `files` that another process could write to, if there is one.
    pub(super) async fn run(
        &self,
        permit: DrawPermit,
        task: RenderTask,
        files: Vec<File>,
        original: Option<File>,
    ) -> Result<Vec<u8>, ImageError> {
        let stat_original = || {
            let stat = original.as_ref().and_then(|file| file.metadata().ok());
            stat.map(|stat| (stat.len(), stat.ctime(), stat.ctime_nsec()))
        };
        let stat_before = stat_original();
        let result = task.run::<()>(&self.pool, files).await?;
        match result {
            // Pixels of unpublished bytes must not be cached under the published bytes' digest.
            _ if stat_original() != stat_before => Err(ImageError::Changed),
            Ok(((), reply)) => Ok(reply.bytes),
            Err(failure) => {
                // A very large picture can time out although the image's tiles would not.
                if failure.cause == Cause::TimedOut && !task.is_oversized() {
                    self.timed_out.insert(permit.image, (Instant::now(), failure.clone()));
                }
                Err(ImageError::Failed(failure))
            }
        }
    }
}
