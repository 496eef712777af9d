//! Makes the connection pools of one process, with sizes that suit a pooler if there is one.

use std::time::Duration;

use parking_lot::Mutex;
use sqlx::{
    PgPool,
    postgres::{PgConnectOptions, PgPoolOptions},
};

use super::connection;

const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(15);
/// In session mode each open connection keeps one of the pooler's few, even while it is idle. These
/// two limits give other processes their turn.
const IDLE_TIMEOUT_BEHIND_POOLER: Duration = Duration::from_secs(2);
const LIFETIME_BEHIND_POOLER: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub(super) struct Pools {
    options: PgConnectOptions,
    is_behind_pooler: bool,
    to_close: Mutex<Vec<PgPool>>,
}

impl Pools {
    pub fn new(options: PgConnectOptions, is_behind_pooler: bool) -> Self {
        Self { options, is_behind_pooler, to_close: Mutex::default() }
    }

    /// A pool that connects when it is first used, and that [`Self::close`] closes.
    pub fn add(&self, max_connections: u32, statement_timeout: Option<Duration>) -> PgPool {
        let pool = self.build(max_connections, statement_timeout);
        self.to_close.lock().push(pool.clone());
        pool
    }

    /// A pool that lives only as long as its user.
    pub fn build(&self, max_connections: u32, statement_timeout: Option<Duration>) -> PgPool {
        let pool = PgPoolOptions::new().acquire_timeout(ACQUIRE_TIMEOUT).after_connect(
            move |connection, _| Box::pin(connection::configure(connection, statement_timeout)),
        );
        let pool = match self.is_behind_pooler {
            false => pool.max_connections(max_connections),
            // A quarter, so that a busy server fits in the 20 that PgBouncer has by default.
            true => pool
                .max_connections(max_connections.div_ceil(4).max(max_connections.min(3)))
                .idle_timeout(IDLE_TIMEOUT_BEHIND_POOLER)
                .max_lifetime(LIFETIME_BEHIND_POOLER),
        };
        pool.connect_lazy_with(self.options.clone())
    }

    pub async fn close(&self) {
        let pools = self.to_close.lock().clone();
        futures_util::future::join_all(pools.iter().map(PgPool::close)).await;
    }
}
