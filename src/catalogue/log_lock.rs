//! The lock under which the acts on one accession take turns, and an optimistic way to use it.

use sqlx::PgConnection;

use super::{acts, acts::ActId, error::Result, locks::lock_key};
use crate::model::AccessionId;

/// Locks the accession's decision log until the transaction ends. To avoid deadlock, take it
/// before the clock's row, never after.
pub(super) async fn lock_log(tx: &mut PgConnection, accession: AccessionId) -> Result<()> {
    let query = sqlx::query("SELECT pg_advisory_xact_lock($1)")
        .bind(lock_key(&format!("log {}", accession.0)));
    query.execute(tx).await.map(drop)
}

/// Lets long work read an accession's decisions without blocking staff. The work is retried if
/// they decided meanwhile, and only its last attempt holds the lock throughout.
pub(super) struct LogSnapshot {
    accession: AccessionId,
    newest_by_staff: ActId,
}

impl LogSnapshot {
    const UNLOCKED_ATTEMPTS: u32 = 3;

    /// `attempt` counts from 1.
    pub async fn take(tx: &mut PgConnection, accession: AccessionId, attempt: u32) -> Result<Self> {
        if attempt > Self::UNLOCKED_ATTEMPTS {
            lock_log(tx, accession).await?;
        }
        Ok(Self { accession, newest_by_staff: acts::newest_by_staff(tx, accession).await? })
    }

    /// Takes the lock, and returns whether staff have decided nothing since the snapshot.
    pub async fn lock_and_validate(self, tx: &mut PgConnection) -> Result<bool> {
        lock_log(tx, self.accession).await?;
        Ok(acts::newest_by_staff(tx, self.accession).await? == self.newest_by_staff)
    }
}
