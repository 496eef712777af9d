//! The catalogue's clock as this process may know it: each reading holds for one [`LEASE`].

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;

use crate::catalogue::{
    Catalogue, LEASE, {self},
};

/// Without a limit, requests would pile up behind a database that is away.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(super) struct Clock {
    /// The value, and when the query that read it was sent.
    reading: parking_lot::RwLock<Option<(i64, Instant)>>,
    turn: Arc<tokio::sync::Mutex<()>>,
}

impl Clock {
    pub async fn read(self: &Arc<Self>, catalogue: &Catalogue) -> Result<i64> {
        let asked = Instant::now();
        let leased = || self.reading.read().filter(|(_, read)| asked < *read + LEASE);
        if let Some((value, read)) = leased() {
            // Renewed early and aside, so that a busy server never waits for Postgres.
            if asked > read + LEASE / 5
                && let Ok(turn) = Arc::clone(&self.turn).try_lock_owned()
            {
                let (clock, catalogue) = (Arc::clone(self), catalogue.clone());
                tokio::spawn(async move {
                    let _next_request_reports_it = clock.renew(&catalogue).await;
                    drop(turn);
                });
            }
            return Ok(value);
        }
        let renew = async {
            let _turn = self.turn.lock().await;
            match leased() {
                Some((value, _)) => Ok(value),
                None => self.renew(catalogue).await,
            }
        };
        Ok(within_patience(renew).await?)
    }

    async fn renew(&self, catalogue: &Catalogue) -> catalogue::Result<i64> {
        let read = Instant::now();
        let value = within_patience(catalogue.clock()).await?;
        *self.reading.write() = Some((value, read));
        Ok(value)
    }
}

async fn within_patience(
    read: impl Future<Output = catalogue::Result<i64>>,
) -> catalogue::Result<i64> {
    tokio::time::timeout(PATIENCE, read).await.unwrap_or(Err(catalogue::Error::PoolTimedOut))
}
