//! The `accounts` table: who may sign in, with which role and password.

use chrono::{DateTime, Utc};
use sqlx::{FromRow, PgExecutor, PgPool};

use super::error::Result;
use crate::access::Role;

pub type AccountId = i32;

#[derive(Debug, Clone, FromRow)]
pub struct Account {
    pub id: AccountId,
    pub name: String,
    pub role: Role,
    /// An Argon2 hash.
    pub password: Option<String>,
    pub created: DateTime<Utc>,
}

/// Returned by `Catalogue::user_accounts`.
#[derive(Clone, Copy)]
pub(crate) struct AccountTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl AccountTable<'_> {
    /// `None` if the name is taken.
    pub(crate) async fn create(self, name: &str, role: Role) -> Result<Option<Account>> {
        insert(self.pool, name, role).await
    }

    /// Ignores case.
    pub(crate) async fn by_name(self, name: &str) -> Result<Option<Account>> {
        let query = sqlx::query_as("SELECT * FROM accounts WHERE login = $1");
        query.bind(name.to_lowercase()).fetch_optional(self.pool).await
    }

    pub(crate) async fn list(self) -> Result<Vec<Account>> {
        sqlx::query_as("SELECT * FROM accounts ORDER BY login").fetch_all(self.pool).await
    }

    pub(crate) async fn has_admin(self) -> Result<bool> {
        has_admin(self.pool).await
    }

    /// A new role ends the account's sessions: a reader's cookie is sent from other sites, and
    /// must not come to give access to closed files.
    pub(crate) async fn set_role(self, id: AccountId, role: Role) -> Result<()> {
        let query = sqlx::query(
            "WITH changed AS (UPDATE accounts SET role = $2 WHERE id = $1 AND role <> $2 RETURNING id),
                  spent AS (DELETE FROM invitations WHERE account IS NULL AND $2 = 'admin')
             DELETE FROM sessions WHERE account IN (SELECT id FROM changed)",
        );
        query.bind(id).bind(role).execute(self.pool).await.map(drop)
    }

    /// Also ends the account's sessions and invitations, and lifts its lockout.
    pub(crate) async fn set_password(self, id: AccountId, hash: Option<&str>) -> Result<()> {
        set_password(self.pool, id, hash).await
    }

    pub(crate) async fn delete(self, id: AccountId) -> Result<()> {
        let query = sqlx::query("DELETE FROM accounts WHERE id = $1");
        query.bind(id).execute(self.pool).await.map(drop)
    }
}

/// Creating an admin deletes the first-admin invitations, which would otherwise work again if
/// that admin were deleted.
pub(super) async fn insert(
    executor: impl PgExecutor<'_>,
    name: &str,
    role: Role,
) -> Result<Option<Account>> {
    let query = sqlx::query_as(
        "WITH added AS (
             INSERT INTO accounts (name, login, role) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING RETURNING *),
         spent AS (DELETE FROM invitations WHERE account IS NULL AND EXISTS (SELECT FROM added WHERE role = 'admin'))
         SELECT * FROM added",
    );
    query.bind(name).bind(name.to_lowercase()).bind(role).fetch_optional(executor).await
}

pub(super) async fn has_admin(executor: impl PgExecutor<'_>) -> Result<bool> {
    let sql = "SELECT EXISTS (SELECT FROM accounts WHERE role = 'admin')";
    sqlx::query_scalar(sql).fetch_one(executor).await
}

pub(super) async fn set_password(
    executor: impl PgExecutor<'_>,
    id: AccountId,
    hash: Option<&str>,
) -> Result<()> {
    let query = sqlx::query(
        "WITH ended AS (DELETE FROM sessions WHERE account = $1),
              spent AS (DELETE FROM invitations WHERE account = $1),
              unlocked AS (DELETE FROM sign_in_attempts
                           WHERE login = (SELECT sha256(convert_to(login, 'UTF8')) FROM accounts WHERE id = $1))
         UPDATE accounts SET password = $2 WHERE id = $1",
    );
    query.bind(id).bind(hash).execute(executor).await.map(drop)
}
