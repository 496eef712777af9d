//! The `sign_in_attempts` table, which rate-limits password guessing for each login name.

use std::time::Duration;

use sqlx::PgPool;

use super::error::Result;
use crate::model::Digest;

/// Returned by `Catalogue::sign_in_attempts`.
#[derive(Clone, Copy)]
pub(crate) struct SignInAttemptTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl SignInAttemptTable<'_> {
    /// Counts an attempt before its password is checked, so that concurrent ones gain nothing.
    /// `false` if the `free` attempts are used up and the last was less than `pause` ago.
    pub(crate) async fn try_record(
        self,
        login: Digest,
        free: i32,
        pause: Duration,
    ) -> Result<bool> {
        let sql = "DELETE FROM sign_in_attempts WHERE last < now() - interval '1 day'";
        sqlx::query(sql).execute(self.pool).await?;
        let query = sqlx::query(
            "INSERT INTO sign_in_attempts AS a VALUES ($1, 1, now())
             ON CONFLICT (login) DO UPDATE SET count = a.count + 1, last = now()
             WHERE a.count < $2 OR a.last < now() - $3",
        );
        Ok(query.bind(login).bind(free).bind(pause).execute(self.pool).await?.rows_affected() > 0)
    }

    pub(crate) async fn clear(self, login: Digest) -> Result<()> {
        let query = sqlx::query("DELETE FROM sign_in_attempts WHERE login = $1");
        query.bind(login).execute(self.pool).await.map(drop)
    }
}
