//! The `invitations` table: one-time links that set an account's password, or make the first admin.

use std::time::Duration;

use sqlx::PgPool;

use super::{accounts, accounts::AccountId, error::Result};
use crate::{access::Role, model::Digest};

/// Returned by `Catalogue::invitations`.
#[derive(Clone, Copy)]
pub(crate) struct InvitationTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl InvitationTable<'_> {
    /// Without an account, the invitation makes the first admin.
    pub(crate) async fn create(
        self,
        secret: Digest,
        account: Option<AccountId>,
        lifetime: Duration,
    ) -> Result<()> {
        let query = sqlx::query(
            "WITH swept AS (DELETE FROM invitations WHERE expires < now())
             INSERT INTO invitations VALUES ($1, $2, now() + $3)",
        );
        query.bind(secret).bind(account).bind(lifetime).execute(self.pool).await.map(drop)
    }

    /// `None` if the invitation is not valid. Otherwise the name of its account, or `Some(None)`
    /// for one that makes the first admin.
    pub(crate) async fn invited_name(self, secret: Digest) -> Result<Option<Option<String>>> {
        let sql = "SELECT a.name FROM invitations i LEFT JOIN accounts a ON a.id = i.account
                   WHERE i.secret = $1 AND i.expires > now()";
        let name: Option<Option<String>> =
            sqlx::query_scalar(sql).bind(secret).fetch_optional(self.pool).await?;
        Ok(if name == Some(None) && accounts::has_admin(self.pool).await? { None } else { name })
    }

    /// Consumes the invitation. `name` is used only for the first admin. `None`, and nothing
    /// changes, if the invitation is not valid or the name is taken.
    pub(crate) async fn accept(
        self,
        secret: Digest,
        name: &str,
        hash: &str,
    ) -> Result<Option<AccountId>> {
        let mut tx = self.pool.begin().await?;
        // Each server prints a link of its own, and only one of them may make an admin.
        sqlx::query("LOCK invitations IN EXCLUSIVE MODE").execute(&mut *tx).await?;
        let sql = "DELETE FROM invitations WHERE secret = $1 AND expires > now() RETURNING account";
        let id = match sqlx::query_scalar(sql).bind(secret).fetch_optional(&mut *tx).await? {
            Some(None) if !accounts::has_admin(&mut *tx).await? => {
                accounts::insert(&mut *tx, name, Role::Admin).await?.map(|account| account.id)
            }
            invited => invited.flatten(),
        };
        let Some(id) = id else { return Ok(None) };
        accounts::set_password(&mut *tx, id, Some(hash)).await?;
        tx.commit().await?;
        Ok(Some(id))
    }
}
