//! Advisory locks. Postgres releases them when their holder dies, so none is ever left behind.

use std::time::Duration;

use sqlx::{PgConnection, PgPool};

pub use super::work_locks::WorkLock;
use super::{Catalogue, connection, error::Result};
use crate::model::{Digest, Reference};

const RETRY_INTERVAL: Duration = Duration::from_millis(50);

/// The exclusive right to write one reference's versions. Writes go through the connection that
/// holds the lock, so none can succeed after the lock is lost.
#[derive(Debug)]
pub struct AccessionLock {
    pub(super) connection: PgConnection,
    pub(super) reference: Reference,
    catalogue: Catalogue,
}

impl AccessionLock {
    pub(crate) fn catalogue(&self) -> &Catalogue {
        &self.catalogue
    }

    /// Runs long work that does not use the lock's connection, which a proxy might then close for
    /// being idle. Fails early if the lock is lost.
    pub(crate) async fn keep_alive_during<T>(
        &mut self,
        work: impl Future<Output = T>,
    ) -> Result<T> {
        connection::keep_alive_during(&mut self.connection, work).await
    }
}

/// Returned by `Catalogue::locks`.
#[derive(Clone, Copy)]
pub(crate) struct AdvisoryLocks<'a> {
    pub(super) catalogue: &'a Catalogue,
}

impl AdvisoryLocks<'_> {
    /// Waits until nothing else writes to `reference`. Calls `on_wait` first if it has to wait.
    pub(crate) async fn lock_accession(
        self,
        reference: &Reference,
        on_wait: impl FnOnce(),
    ) -> Result<AccessionLock> {
        let mut connection = dedicated_connection(&self.catalogue.pool).await?;
        let name = format!("accession {reference}");
        wait_for_lock(&mut connection, &name, LockMode::Exclusive, on_wait).await?;
        Ok(AccessionLock {
            connection,
            reference: reference.clone(),
            catalogue: self.catalogue.clone(),
        })
    }

    /// `None` while somebody else holds the lock on `work`.
    pub(crate) async fn try_lock_work(self, work: &str) -> Result<Option<WorkLock>> {
        self.catalogue.work_locks.try_lock(lock_key(work)).await
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum LockMode {
    Exclusive,
    Shared,
}

/// Takes a session-level lock, and calls `on_wait` first if it has to wait. It polls, because a
/// blocked statement looks idle to a proxy, and makes later takers of a shared lock wait behind it.
pub(super) async fn wait_for_lock(
    connection: &mut PgConnection,
    name: &str,
    mode: LockMode,
    on_wait: impl FnOnce(),
) -> Result<()> {
    let sql = match mode {
        LockMode::Exclusive => "SELECT pg_try_advisory_lock($1)",
        LockMode::Shared => "SELECT pg_try_advisory_lock_shared($1)",
    };
    let mut on_wait = Some(on_wait);
    while !sqlx::query_scalar::<_, bool>(sql)
        .bind(lock_key(name))
        .fetch_one(&mut *connection)
        .await?
    {
        if let Some(on_wait) = on_wait.take() {
            on_wait();
        }
        tokio::time::sleep(RETRY_INTERVAL).await;
    }
    Ok(())
}

/// The number under which Postgres knows the advisory lock called `name`.
pub(super) fn lock_key(name: &str) -> i64 {
    let digest = Digest::of(name.as_bytes());
    i64::from_be_bytes(std::array::from_fn(|n| digest.0[n]))
}

/// A connection for session-level locks, which a pooled one would keep after its return.
pub(super) async fn dedicated_connection(pool: &PgPool) -> Result<PgConnection> {
    connection::open(&pool.connect_options()).await
}
