//! A fixed number of turns at one kind of work, with a bounded queue in front of them.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Busy;
use crate::config::ServingConfig;

#[derive(Debug, Clone, Copy)]
pub(crate) struct QueueLimits {
    /// How many may run at once.
    pub running: usize,
    /// How many may wait besides.
    pub waiting: usize,
    pub max_wait: Duration,
}

impl QueueLimits {
    /// With the configured length of the queue and time to wait.
    pub fn new(running: usize, config: &ServingConfig) -> Self {
        Self { running, waiting: config.queue as usize, max_wait: config.queue_seconds.duration() }
    }
}

/// First come, first served. A waiter that is dropped leaves the queue, and costs nothing more.
pub(crate) struct WorkQueue {
    name: &'static str,
    limits: QueueLimits,
    /// One for each that runs or waits.
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    refused: AtomicU64,
}

/// The right to do one piece of work, until it is dropped.
pub(crate) struct Turn {
    _permits: [OwnedSemaphorePermit; 2],
}

pub(crate) struct QueueStats {
    pub name: &'static str,
    pub limit: usize,
    pub running: usize,
    pub waiting: usize,
    pub refused: u64,
}

impl WorkQueue {
    pub fn new(name: &'static str, limits: QueueLimits) -> Self {
        let running = limits.running.clamp(1, Semaphore::MAX_PERMITS);
        let waiting = limits.waiting.min(Semaphore::MAX_PERMITS - running);
        Self {
            name,
            limits: QueueLimits { running, waiting, ..limits },
            places: Arc::new(Semaphore::new(running + waiting)),
            turns: Arc::new(Semaphore::new(running)),
            refused: AtomicU64::new(0),
        }
    }

    /// Fails at once if the queue is full, and otherwise after the longest wait.
    pub async fn acquire(&self) -> Result<Turn, Busy> {
        let wait = async {
            let place = Arc::clone(&self.places).try_acquire_owned().ok()?;
            let turn = Arc::clone(&self.turns).acquire_owned();
            let turn = tokio::time::timeout(self.limits.max_wait, turn).await.ok()?.ok()?;
            Some(Turn { _permits: [turn, place] })
        };
        wait.await.ok_or_else(|| {
            self.refused.fetch_add(1, Ordering::Relaxed);
            Busy
        })
    }

    pub fn stats(&self) -> QueueStats {
        let QueueLimits { running: limit, waiting, .. } = self.limits;
        let running = limit - self.turns.available_permits();
        let admitted = limit + waiting - self.places.available_permits();
        QueueStats {
            name: self.name,
            limit,
            running,
            waiting: admitted.saturating_sub(running),
            refused: self.refused.load(Ordering::Relaxed),
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    fn queue(max_wait: Duration) -> WorkQueue {
        WorkQueue::new("test", QueueLimits { running: 1, waiting: 1, max_wait })
    }

    #[tokio::test]
    async fn a_full_queue_refuses_at_once_and_a_dropped_waiter_frees_its_place() {
        let queue = queue(Duration::from_secs(3600));
        let running = queue.acquire().await.unwrap();
        let mut abandoned = queue.acquire().boxed();
        assert!((&mut abandoned).now_or_never().is_none());
        assert!(matches!(queue.acquire().now_or_never(), Some(Err(Busy))));
        let QueueStats { running: count, waiting, refused, .. } = queue.stats();
        assert_eq!((count, waiting, refused), (1, 1, 1));

        drop(abandoned);
        let mut next = queue.acquire().boxed();
        assert!((&mut next).now_or_never().is_none());
        drop(running);
        assert!(next.await.is_ok());
    }

    #[tokio::test]
    async fn a_waiter_gives_up_after_the_longest_wait() {
        let queue = queue(Duration::from_millis(1));
        let _running = queue.acquire().await.unwrap();
        assert!(queue.acquire().await.is_err());
        assert_eq!(queue.stats().waiting, 0);
    }
}
