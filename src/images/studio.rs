//! The children that draw on demand, and the bounded queue in front of them.

use std::{
    fs::File,
    os::unix::fs::MetadataExt,
    sync::Arc,
    time::{Duration, Instant},
};

use quick_cache::sync::Cache;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{Fault, Key};
use crate::{
    config::Config,
    model::{Cause, Failure},
    render::task::Task,
    sandbox::{Lane, Launcher, Pool},
};

/// An image that ran out of time is not tried again for this long. A viewer asks for dozens of
/// its tiles, and each would hold a child for as long.
const RESPITE: Duration = Duration::from_secs(300);

pub struct Studio {
    pool: Pool,
    /// For tasks that wait or run.
    places: Arc<Semaphore>,
    /// For tasks that run. Requests wait here and not in the pool, so that one that is given up,
    /// as a viewer does whenever it zooms on, costs nothing.
    children: Arc<Semaphore>,
    time: Duration,
    timed_out: Cache<Key, (Instant, Failure)>,
}

/// The right to run one task for one image.
pub struct Turn {
    image: Key,
    _permits: [OwnedSemaphorePermit; 2],
}

impl Studio {
    pub fn new(config: &Config) -> Self {
        let (children, time) =
            (config.cores.get(), Duration::from_secs(config.limits.render_seconds));
        let places = config.limits.image_queue.clamp(1, Semaphore::MAX_PERMITS);
        Self {
            pool: Pool::new(
                Launcher::new(config),
                Lane { name: "images", children, time, nice: 0 },
            ),
            places: Arc::new(Semaphore::new(places)),
            children: Arc::new(Semaphore::new(children)),
            time,
            timed_out: Cache::new(1000),
        }
    }

    pub async fn turn(&self, image: Key) -> Result<Turn, Fault> {
        self.refuse_if_timed_out(image)?;
        let place = Arc::clone(&self.places).try_acquire_owned().map_err(|_| Fault::Busy)?;
        let child = Arc::clone(&self.children).acquire_owned();
        let child = tokio::time::timeout(self.time.saturating_mul(2), child).await;
        let Ok(Ok(child)) = child else { return Err(Fault::Busy) };
        self.refuse_if_timed_out(image)?;
        Ok(Turn { image, _permits: [place, child] })
    }

    fn refuse_if_timed_out(&self, image: Key) -> Result<(), Fault> {
        match self.timed_out.get(&image) {
            Some((when, failure)) if when.elapsed() < RESPITE => Err(Fault::Failed(failure)),
            _ => Ok(()),
        }
    }

    /// The bytes of the reply. `original` is the one of `files` that somebody else could write to.
    pub async fn run(
        &self,
        turn: Turn,
        task: Task,
        files: Vec<File>,
        original: Option<File>,
    ) -> Result<Vec<u8>, Fault> {
        let changed = || {
            let stat = original.as_ref().and_then(|file| file.metadata().ok());
            stat.map(|stat| (stat.len(), stat.ctime(), stat.ctime_nsec()))
        };
        let before = changed();
        let outcome = task.run::<()>(&self.pool, files).await?;
        match outcome {
            // Pixels of bytes that were never published must not be cached under those that were.
            _ if changed() != before => Err(Fault::Changed),
            Ok(((), reply)) => Ok(reply.bytes),
            Err(failure) => {
                // A vast answer can be slow where the image's tiles are not.
                if failure.cause == Cause::TimedOut && !task.is_vast() {
                    self.timed_out.insert(turn.image, (Instant::now(), failure.clone()));
                }
                Err(Fault::Failed(failure))
            }
        }
    }
}
