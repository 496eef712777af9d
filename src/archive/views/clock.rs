//! This process's cached copy of the catalogue's clock. Each value is trusted for one [`LEASE`].

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use crate::{
    catalogue,
    catalogue::{Catalogue, LEASE},
};

/// Without a timeout, requests would pile up while Postgres is unreachable.
const TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct LeasedClock {
    /// One connection that nothing else uses. Every request needs the clock, so it must not wait
    /// behind other work.
    catalogue: Catalogue,
    /// The value, and when the query that read it was sent.
    cached: parking_lot::RwLock<Option<(i64, Instant)>>,
    renewal_lock: Arc<tokio::sync::Mutex<()>>,
}

impl LeasedClock {
    pub fn new(catalogue: &Catalogue) -> Self {
        Self {
            catalogue: catalogue.with_own_pool(1, Some(TIMEOUT)),
            cached: Default::default(),
            renewal_lock: Arc::default(),
        }
    }

    pub async fn read(self: &Arc<Self>) -> catalogue::Result<i64> {
        let now = Instant::now();
        let unexpired = || self.cached.read().filter(|(_, read_at)| now < *read_at + LEASE);
        if let Some((value, read_at)) = unexpired() {
            // Renew early and in the background, so that a busy server never waits for Postgres.
            if now > read_at + LEASE / 5
                && let Ok(guard) = Arc::clone(&self.renewal_lock).try_lock_owned()
            {
                let clock = Arc::clone(self);
                tokio::spawn(async move {
                    // If this fails, the first request after the lease reports the error.
                    let _ = clock.renew().await;
                    drop(guard);
                });
            }
            return Ok(value);
        }
        with_timeout(async {
            let _guard = self.renewal_lock.lock().await;
            match unexpired() {
                Some((value, _)) => Ok(value),
                None => self.renew().await,
            }
        })
        .await
    }

    async fn renew(&self) -> catalogue::Result<i64> {
        let read_at = Instant::now();
        let value = with_timeout(self.catalogue.revision_clock().current()).await?;
        *self.cached.write() = Some((value, read_at));
        Ok(value)
    }
}

async fn with_timeout(
    query: impl Future<Output = catalogue::Result<i64>>,
) -> catalogue::Result<i64> {
    tokio::time::timeout(TIMEOUT, query).await.unwrap_or(Err(catalogue::Error::PoolTimedOut))
}
