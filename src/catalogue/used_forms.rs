//! The `used_forms` table, which makes a form act once however often a browser submits it.

use sqlx::{PgPool, Postgres, Transaction};

use super::error::Result;
use crate::model::Digest;

/// A form that is being acted on. A second submission waits until this is committed or dropped.
pub(crate) struct FormUse(Transaction<'static, Postgres>);

impl FormUse {
    pub async fn commit(self) -> Result<()> {
        self.0.commit().await
    }
}

/// Returned by `Catalogue::used_forms`.
#[derive(Clone, Copy)]
pub(crate) struct UsedFormTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl UsedFormTable<'_> {
    /// `None` if the form has been used. No form outlives its session, so a day is long enough to
    /// remember it.
    pub(crate) async fn begin_use(self, form: Digest) -> Result<Option<FormUse>> {
        sqlx::query("DELETE FROM used_forms WHERE at < now() - interval '1 day'")
            .execute(self.pool)
            .await?;
        let mut tx = self.pool.begin().await?;
        let query = sqlx::query("INSERT INTO used_forms (form) VALUES ($1) ON CONFLICT DO NOTHING");
        let is_first = query.bind(form).execute(&mut *tx).await?.rows_affected() > 0;
        Ok(is_first.then_some(FormUse(tx)))
    }
}
