//! The pool of children that draw on demand, and the bounded queues in front of it.

use std::{
    fs::File,
    os::unix::fs::MetadataExt,
    time::{Duration, Instant},
};

use quick_cache::sync::Cache;

use super::{error::ImageError, key::ImageKey};
use crate::{
    config::AppConfig,
    load::{QueueLimits, QueueStats, Turn, WorkQueue},
    model::{Cause, Failure},
    render::task::RenderTask,
    sandbox::{ChildPool, Launcher, PoolConfig},
};

/// An image that timed out is not retried for this long. A viewer asks for dozens of its tiles,
/// and each would occupy a child until the timeout.
const TIMEOUT_COOLDOWN: Duration = Duration::from_secs(300);

/// An image with more pixels takes seconds to draw, and tens of megabytes to hold.
const LARGE_AREA: u64 = 8_000_000;
const MAX_LARGE_WAITING: usize = 16;

pub(super) struct DrawQueue {
    pool: ChildPool,
    /// Requests wait here and not in the pool, so that a cancelled one costs nothing. A viewer
    /// cancels requests whenever it zooms.
    all: WorkQueue,
    /// Large images wait here first, which leaves children free for tiles and thumbnails.
    large: WorkQueue,
    timed_out: Cache<ImageKey, (Instant, Failure)>,
}

/// The right to run one task for one image.
pub(super) struct DrawPermit {
    image: ImageKey,
    _turns: (Turn, Option<Turn>),
}

impl DrawQueue {
    pub(super) fn new(config: &AppConfig) -> Self {
        let children = config.cores.get();
        let timeout = Duration::from_secs(config.limits.render_seconds);
        let capacity = config.limits.image_queue;
        let all = QueueLimits {
            running: children.min(capacity),
            waiting: capacity.saturating_sub(children),
            max_wait: timeout.saturating_mul(2),
        };
        let large =
            QueueLimits { running: children.div_ceil(4), waiting: MAX_LARGE_WAITING, ..all };
        let pool_config = PoolConfig { name: "images", children, time: timeout, nice: 0 };
        Self {
            pool: ChildPool::new(Launcher::from_config(config), pool_config),
            all: WorkQueue::new("images", all),
            large: WorkQueue::new("large_images", large),
            timed_out: Cache::new(1000),
        }
    }

    pub(super) fn stats(&self) -> [QueueStats; 2] {
        [self.all.stats(), self.large.stats()]
    }

    /// Waits for a free child. Fails at once if the queue is full. `area` is how many pixels the
    /// task's reply will have.
    pub(super) async fn acquire(
        &self,
        image: ImageKey,
        area: u64,
    ) -> Result<DrawPermit, ImageError> {
        self.check_cooldown(image)?;
        let large_turn = match area > LARGE_AREA {
            true => Some(self.large.acquire().await?),
            false => None,
        };
        let turn = self.all.acquire().await?;
        self.check_cooldown(image)?;
        Ok(DrawPermit { image, _turns: (turn, large_turn) })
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
        permit: &DrawPermit,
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
