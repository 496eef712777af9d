//! The `tokens` table: bearer tokens for the API. A token is read for each request and never
//! cached, so revoking it takes effect at once on every server.

use chrono::{DateTime, Utc};
use sqlx::{FromRow, PgPool};

use super::error::Result;
use crate::{access::Role, model::Digest};

#[derive(Debug, Clone, FromRow)]
pub struct Token {
    pub id: i32,
    /// What it is for.
    pub name: Option<String>,
    pub role: Role,
    pub created: DateTime<Utc>,
}

/// Returned by `Catalogue::api_tokens`.
#[derive(Clone, Copy)]
pub(crate) struct TokenTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl TokenTable<'_> {
    pub(crate) async fn create(self, secret: Digest, name: Option<&str>, role: Role) -> Result<()> {
        let query = sqlx::query("INSERT INTO tokens (secret, name, role) VALUES ($1, $2, $3)");
        query.bind(secret).bind(name).bind(role).execute(self.pool).await.map(drop)
    }

    pub(crate) async fn by_secret(self, secret: Digest) -> Result<Option<Token>> {
        let query = sqlx::query_as("SELECT * FROM tokens WHERE secret = $1");
        query.bind(secret).fetch_optional(self.pool).await
    }

    pub(crate) async fn list(self) -> Result<Vec<Token>> {
        sqlx::query_as("SELECT * FROM tokens ORDER BY id").fetch_all(self.pool).await
    }

    /// Deletes the token with that id or that secret, and returns whether there was one.
    pub(crate) async fn delete(self, id: Option<i32>, secret: Digest) -> Result<bool> {
        let query = sqlx::query("DELETE FROM tokens WHERE id = $1 OR secret = $2");
        Ok(query.bind(id).bind(secret).execute(self.pool).await?.rows_affected() > 0)
    }
}
