//! The `sessions` table: signed-in browsers. A session is read for each request and never cached,
//! so ending it takes effect at once on every server.

use std::time::Duration;

use sqlx::PgPool;

use super::{
    accounts::{Account, AccountId},
    error::Result,
};
use crate::model::Digest;

/// Returned by `Catalogue::sessions`.
#[derive(Clone, Copy)]
pub(crate) struct SessionTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl SessionTable<'_> {
    /// `probe` is the hash of the session's access token for IIIF Authorization Flow 2.
    pub(crate) async fn create(
        self,
        [secret, probe]: [Digest; 2],
        account: AccountId,
        lifetime: Duration,
    ) -> Result<()> {
        let query = sqlx::query(
            "WITH swept AS (DELETE FROM sessions WHERE expires < now())
             INSERT INTO sessions VALUES ($1, $2, $3, now() + $4)",
        );
        query
            .bind(secret)
            .bind(probe)
            .bind(account)
            .bind(lifetime)
            .execute(self.pool)
            .await
            .map(drop)
    }

    pub(crate) async fn account_by_secret(self, secret: Digest) -> Result<Option<Account>> {
        let sql = "SELECT a.* FROM sessions s JOIN accounts a ON a.id = s.account
                   WHERE s.secret = $1 AND s.expires > now()";
        sqlx::query_as(sql).bind(secret).fetch_optional(self.pool).await
    }

    pub(crate) async fn account_by_probe(self, probe: Digest) -> Result<Option<Account>> {
        let sql = "SELECT a.* FROM sessions s JOIN accounts a ON a.id = s.account
                   WHERE s.probe = $1 AND s.expires > now()";
        sqlx::query_as(sql).bind(probe).fetch_optional(self.pool).await
    }

    pub(crate) async fn delete(self, secret: Digest) -> Result<()> {
        let query = sqlx::query("DELETE FROM sessions WHERE secret = $1");
        query.bind(secret).execute(self.pool).await.map(drop)
    }
}
