//! Advisory locks on named pieces of work. One task holds all those of a process on one connection:
//! with a connection each, their holders could use up a small pool and then wait for it.

use std::collections::HashSet;

use sqlx::{PgPool, Postgres, pool::PoolConnection};
use tokio::sync::{mpsc, oneshot};

use super::{
    connection::{KEEP_ALIVE_INTERVAL, keep_alive},
    error::{Error, Result},
};

/// The exclusive right to one named piece of work, until it is dropped.
#[derive(Debug)]
pub struct WorkLock {
    key: i64,
    locks: WorkLocks,
}

impl Drop for WorkLock {
    fn drop(&mut self) {
        // If the task has ended, so has its connection.
        let _ = self.locks.0.send(Request::Unlock(self.key));
    }
}

/// The handle of the task, which ends when the last one is dropped.
#[derive(Debug, Clone)]
pub(super) struct WorkLocks(mpsc::UnboundedSender<Request>);

#[derive(Debug)]
enum Request {
    TryLock { key: i64, locks: WorkLocks, reply: oneshot::Sender<Result<Option<WorkLock>>> },
    Unlock(i64),
}

impl WorkLocks {
    pub fn start(pool: PgPool) -> Self {
        let (sender, requests) = mpsc::unbounded_channel();
        tokio::spawn(LockHolder { pool, connection: None, held: HashSet::new() }.run(requests));
        Self(sender)
    }

    /// `None` while this process or another holds the lock.
    pub async fn try_lock(&self, key: i64) -> Result<Option<WorkLock>> {
        let (reply, result) = oneshot::channel();
        let request = Request::TryLock { key, locks: self.clone(), reply };
        self.0.send(request).map_err(|_| Error::PoolClosed)?;
        result.await.map_err(|_| Error::PoolClosed)?
    }
}

struct LockHolder {
    pool: PgPool,
    /// Taken from the pool for as long as any lock is held.
    connection: Option<PoolConnection<Postgres>>,
    /// Postgres would grant a session the same lock twice.
    held: HashSet<i64>,
}

impl LockHolder {
    async fn run(mut self, mut requests: mpsc::UnboundedReceiver<Request>) {
        loop {
            let request = tokio::select! {
                request = requests.recv() => request,
                () = tokio::time::sleep(KEEP_ALIVE_INTERVAL), if self.connection.is_some() => {
                    if let Some(connection) = &mut self.connection
                        && keep_alive(connection).await.is_err()
                    {
                        self.disconnect();
                    }
                    continue;
                }
            };
            match request {
                Some(Request::TryLock { reply, .. }) if reply.is_closed() => {}
                Some(Request::TryLock { key, locks, reply }) => {
                    let result = self.try_lock(key).await.inspect_err(|_| self.disconnect());
                    let lock = result.map(|is_locked| is_locked.then(|| WorkLock { key, locks }));
                    // If the caller has gone, dropping the lock releases it.
                    let _ = reply.send(lock);
                }
                Some(Request::Unlock(key)) => {
                    if self.unlock(key).await.is_err() {
                        self.disconnect();
                    }
                }
                None => return,
            }
            if self.held.is_empty() {
                self.connection = None;
            }
        }
    }

    async fn try_lock(&mut self, key: i64) -> Result<bool> {
        if self.held.contains(&key) {
            return Ok(false);
        }
        let connection = match &mut self.connection {
            Some(connection) => connection,
            none => none.insert(self.pool.acquire().await?),
        };
        let attempt = sqlx::query_scalar("SELECT pg_try_advisory_lock($1)").bind(key);
        let is_locked: bool = attempt.fetch_one(&mut **connection).await?;
        Ok(is_locked && self.held.insert(key))
    }

    async fn unlock(&mut self, key: i64) -> Result<()> {
        self.held.remove(&key);
        let Some(connection) = &mut self.connection else { return Ok(()) };
        let unlock = sqlx::query("SELECT pg_advisory_unlock($1)").bind(key);
        unlock.execute(&mut **connection).await.map(drop)
    }

    /// After an error it is unknown what the connection holds, so it must not return to the pool.
    /// Its locks are lost, and at worst some work is done twice.
    fn disconnect(&mut self) {
        drop(self.connection.take().map(PoolConnection::detach));
    }
}
