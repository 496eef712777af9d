//! Advisory locks. Postgres releases them when their holder dies, so none is ever left behind.

use sqlx::{ConnectOptions, PgConnection, PgPool, Postgres, Transaction};

use super::{Catalogue, error::Result};
use crate::model::{Digest, Reference};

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
}

/// The exclusive right to one named piece of work, until it is dropped.
#[derive(Debug)]
pub struct WorkLock {
    _tx: Transaction<'static, Postgres>,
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
        let key = lock_key(&format!("accession {reference}"));
        let attempt = sqlx::query_scalar("SELECT pg_try_advisory_lock($1)").bind(key);
        let is_acquired: bool = attempt.fetch_one(&mut connection).await?;
        if !is_acquired {
            on_wait();
            sqlx::query("SELECT pg_advisory_lock($1)").bind(key).execute(&mut connection).await?;
        }
        Ok(AccessionLock {
            connection,
            reference: reference.clone(),
            catalogue: self.catalogue.clone(),
        })
    }

    /// `None` while somebody else holds the lock on `work`.
    pub(crate) async fn try_lock_work(self, work: &str) -> Result<Option<WorkLock>> {
        let mut tx = self.catalogue.pool.begin().await?;
        let attempt =
            sqlx::query_scalar("SELECT pg_try_advisory_xact_lock($1)").bind(lock_key(work));
        let is_acquired: bool = attempt.fetch_one(&mut *tx).await?;
        Ok(is_acquired.then_some(WorkLock { _tx: tx }))
    }
}

/// The number under which Postgres knows the advisory lock called `name`.
pub(super) fn lock_key(name: &str) -> i64 {
    let digest = Digest::of(name.as_bytes());
    i64::from_be_bytes(std::array::from_fn(|n| digest.0[n]))
}

/// A connection for session-level locks, which a pooled one would keep after its return.
pub(super) async fn dedicated_connection(pool: &PgPool) -> Result<PgConnection> {
    pool.connect_options().connect().await
}
