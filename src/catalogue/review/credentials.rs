//! Tokens and sessions. They are read for each request that shows one, so that a revoked one
//! stops working at once on every server.

use std::time::Duration;

use chrono::{DateTime, Utc};
use sqlx::FromRow;

use super::{Account, AccountId};
use crate::{
    access::Role,
    catalogue::{Catalogue, Result},
    model::Digest,
};

#[derive(Debug, Clone, FromRow)]
pub struct Token {
    pub id: i32,
    /// What it is for.
    pub name: Option<String>,
    pub role: Role,
    pub created: DateTime<Utc>,
}

impl Catalogue {
    pub async fn add_token(&self, secret: Digest, name: Option<&str>, role: Role) -> Result<()> {
        let query = sqlx::query("INSERT INTO tokens (secret, name, role) VALUES ($1, $2, $3)");
        query.bind(secret).bind(name).bind(role).execute(&self.pool).await.map(drop)
    }

    pub async fn token(&self, secret: Digest) -> Result<Option<Token>> {
        let query = sqlx::query_as("SELECT * FROM tokens WHERE secret = $1");
        query.bind(secret).fetch_optional(&self.pool).await
    }

    pub async fn tokens(&self) -> Result<Vec<Token>> {
        sqlx::query_as("SELECT * FROM tokens ORDER BY id").fetch_all(&self.pool).await
    }

    /// Whether there was a token with that number or that secret.
    pub async fn remove_token(&self, id: Option<i32>, secret: Digest) -> Result<bool> {
        let query = sqlx::query("DELETE FROM tokens WHERE id = $1 OR secret = $2");
        Ok(query.bind(id).bind(secret).execute(&self.pool).await?.rows_affected() > 0)
    }

    pub async fn add_session(
        &self,
        [secret, probe]: [Digest; 2],
        account: AccountId,
        life: Duration,
    ) -> Result<()> {
        let query = sqlx::query(
            "WITH swept AS (DELETE FROM sessions WHERE expires < now())
             INSERT INTO sessions VALUES ($1, $2, $3, now() + $4)",
        );
        query.bind(secret).bind(probe).bind(account).bind(life).execute(&self.pool).await.map(drop)
    }

    pub async fn session(&self, secret: Digest) -> Result<Option<Account>> {
        let sql = "SELECT a.* FROM sessions s JOIN accounts a ON a.id = s.account
                   WHERE s.secret = $1 AND s.expires > now()";
        sqlx::query_as(sql).bind(secret).fetch_optional(&self.pool).await
    }

    pub async fn session_by_probe(&self, probe: Digest) -> Result<Option<Account>> {
        let sql = "SELECT a.* FROM sessions s JOIN accounts a ON a.id = s.account
                   WHERE s.probe = $1 AND s.expires > now()";
        sqlx::query_as(sql).bind(probe).fetch_optional(&self.pool).await
    }

    pub async fn remove_session(&self, secret: Digest) -> Result<()> {
        let query = sqlx::query("DELETE FROM sessions WHERE secret = $1");
        query.bind(secret).execute(&self.pool).await.map(drop)
    }

    /// Counts an attempt before it is judged, so that many at once gain nothing. `false` if
    /// `free` attempts are used up and the last was less than `pause` ago.
    pub async fn admit_attempt(&self, login: Digest, free: i32, pause: Duration) -> Result<bool> {
        let sql = "DELETE FROM sign_in_attempts WHERE last < now() - interval '1 day'";
        sqlx::query(sql).execute(&self.pool).await?;
        let query = sqlx::query(
            "INSERT INTO sign_in_attempts AS a VALUES ($1, 1, now())
             ON CONFLICT (login) DO UPDATE SET count = a.count + 1, last = now()
             WHERE a.count < $2 OR a.last < now() - $3",
        );
        Ok(query.bind(login).bind(free).bind(pause).execute(&self.pool).await?.rows_affected() > 0)
    }

    pub async fn forget_attempts(&self, login: Digest) -> Result<()> {
        let query = sqlx::query("DELETE FROM sign_in_attempts WHERE login = $1");
        query.bind(login).execute(&self.pool).await.map(drop)
    }
}
