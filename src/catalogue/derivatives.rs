//! The `derivatives` table: what a renderer made from each content, by recipe.

use std::{collections::HashMap, ops::RangeInclusive};

use sqlx::{FromRow, PgConnection, PgPool};

use super::{
    activities::ActivityTable,
    async_commit::begin_async_commit,
    clock::{bump_revision, commit_and_wait_for_lease},
    entry_rows::{entry_columns, select_records},
    error::Result,
    findings::{UnscreenedContent, unscreened_columns},
    hidden_texts,
    sanitise::{to_json, without_nul},
    texts,
};
use crate::model::{
    AccessionId, Derivative, Digest, Entry, HiddenText, PixelSource, Position, Reading, Recipe,
    Record, VersionId,
};

/// A renderer's result for one content.
#[derive(Debug, Clone)]
pub(crate) struct NewDerivative {
    pub digest: Digest,
    pub recipe: Recipe,
    pub derivative: Derivative,
    /// One string for each page.
    pub text: Vec<String>,
    pub excerpt: Option<String>,
    /// `None` keeps what the catalogue has, with its hidden text.
    pub reading: Option<Reading>,
    pub hidden: Vec<HiddenText>,
}

impl NewDerivative {
    fn keyed_text(&self) -> (Digest, &Recipe, &[String], Option<&Reading>) {
        (self.digest, &self.recipe, &self.text, self.reading.as_ref())
    }

    fn keyed_hidden_text(&self) -> (Digest, &Recipe, &[HiddenText]) {
        (self.digest, &self.recipe, &self.hidden)
    }
}

/// Returned by `Catalogue::derivatives`.
#[derive(Clone, Copy)]
pub(crate) struct DerivativeTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl DerivativeTable<'_> {
    /// Divides the version into batches of `length` positions, and returns the start of each that
    /// has a content to render.
    pub(crate) async fn unrendered_batches(
        self,
        version: VersionId,
        length: Position,
    ) -> Result<Vec<Position>> {
        // Not a prepared statement, since the best plan depends on the size of the version.
        let query = sqlx::query_scalar(
            "SELECT DISTINCT position / $2 * $2 FROM entries e WHERE version = $1 AND recipe IS NOT NULL
             AND NOT EXISTS (SELECT FROM derivatives d WHERE (d.sha256, d.recipe) = (e.sha256, e.recipe))
             ORDER BY 1",
        );
        query.persistent(false).bind(version).bind(length).fetch_all(self.pool).await
    }

    /// The entries at `positions` whose content has no derivative. Of duplicates, only the first.
    pub(crate) async fn unrendered_entries(
        self,
        version: VersionId,
        positions: RangeInclusive<Position>,
    ) -> Result<Vec<Entry>> {
        let sql = concat!(
            "SELECT ",
            entry_columns!(),
            " FROM entries e WHERE version = $1 AND position BETWEEN $2 AND $3 AND recipe IS NOT NULL
             AND (SELECT true FROM derivatives d WHERE (d.sha256, d.recipe) = (e.sha256, e.recipe)) IS NULL
             AND (SELECT true FROM entries o WHERE (o.sha256, o.version) = (e.sha256, $1)
                  AND o.recipe = e.recipe AND o.position + 0 < e.position LIMIT 1) IS NULL
             ORDER BY position"
        );
        let query = sqlx::query_as(sql).bind(version).bind(positions.start()).bind(positions.end());
        query.fetch_all(self.pool).await
    }

    /// One record for each content of the version whose slow work is still to do, smallest first.
    pub(crate) async fn pending_records(self, version: VersionId) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE version = $1 AND position IN (
                 SELECT min(o.position) FROM derivatives d JOIN entries o USING (sha256, recipe)
                 WHERE d.pending AND o.version = $1 GROUP BY sha256, recipe) ORDER BY size, position"
        );
        sqlx::query_as(sql).bind(version).fetch_all(self.pool).await
    }

    /// The text that a typeset preview image shows; empty when there is none.
    pub(crate) async fn excerpt(self, digest: Digest, recipe: &Recipe) -> Result<String> {
        sqlx::query_scalar(
            "SELECT coalesce(
                 (SELECT excerpt FROM derivatives WHERE (sha256, recipe) = ($1, $2)),
                 (SELECT body FROM texts WHERE (sha256, recipe) = ($1, $2) ORDER BY page, part LIMIT 1), '')",
        )
        .bind(digest)
        .bind(recipe)
        .fetch_one(self.pool)
        .await
    }

    /// Inserts each result, unless its content has one from the same recipe. Returns those that
    /// were inserted, each with its index in `derivatives`, in key order.
    pub(crate) async fn add(
        self,
        derivatives: &[NewDerivative],
    ) -> Result<Vec<(usize, UnscreenedContent)>> {
        let mut connection = self.pool.acquire().await?;
        let mut tx = begin_async_commit(&mut connection).await?;
        let indexes: HashMap<_, _> =
            derivatives.iter().enumerate().map(|(n, it)| ((it.digest, &it.recipe), n)).collect();
        let with_index =
            |row: UnscreenedContent| Some((*indexes.get(&(row.sha256, &row.recipe))?, row));
        let added = insert(&mut tx, indexes.values().map(|&n| &derivatives[n]), false).await?;
        let added: Vec<_> = added.into_iter().filter_map(with_index).collect();
        texts::insert(&mut tx, added.iter().map(|&(n, _)| derivatives[n].keyed_text())).await?;
        let hidden = added.iter().map(|&(n, _)| derivatives[n].keyed_hidden_text());
        hidden_texts::insert(&mut tx, hidden.collect()).await?;
        tx.commit().await?;
        Ok(added)
    }

    /// Overwrites the earlier derivative with each result, for every accession that has its
    /// content. The earlier text stays unless the result has a text or a reading of its own.
    pub(crate) async fn replace(self, derivatives: &[NewDerivative]) -> Result<()> {
        self.replace_deferring_activities(derivatives).await?;
        ActivityTable { pool: self.pool }.record_new_surrogates().await
    }

    /// As [`Self::replace`], but the caller must call [`ActivityTable::record_new_surrogates`].
    pub(crate) async fn replace_deferring_activities(
        self,
        derivatives: &[NewDerivative],
    ) -> Result<()> {
        if derivatives.is_empty() {
            return Ok(());
        }
        let mut tx = self.pool.begin().await?;
        insert(&mut tx, derivatives.iter(), true).await?;
        for result in derivatives.iter().filter(|it| it.reading.is_some() || !it.text.is_empty()) {
            // OCR of the original still holds, but a conversion may be laid out differently.
            let is_converted =
                result.derivative.pages.is_some_and(|it| it.pixels == PixelSource::Converted);
            let query = sqlx::query(
                "WITH hidden AS (DELETE FROM hidden_texts WHERE (sha256, recipe) = ($1, $2)),
                      ocr AS (DELETE FROM ocr_pages WHERE (sha256, recipe) = ($1, $2) AND $3)
                 DELETE FROM texts WHERE (sha256, recipe) = ($1, $2)",
            );
            query
                .bind(result.digest)
                .bind(&result.recipe)
                .bind(is_converted)
                .execute(&mut *tx)
                .await?;
        }
        texts::insert(&mut tx, derivatives.iter().map(NewDerivative::keyed_text)).await?;
        let hidden = derivatives.iter().map(NewDerivative::keyed_hidden_text);
        hidden_texts::insert(&mut tx, hidden.collect()).await?;
        let digests: Vec<_> = derivatives.iter().map(|result| result.digest).collect();
        bump_revisions_with(&mut tx, &digests).await?;
        commit_and_wait_for_lease(tx).await
    }
}

/// Marks every accession that has one of `contents` as changed.
pub(super) async fn bump_revisions_with(tx: &mut PgConnection, contents: &[Digest]) -> Result<()> {
    #[derive(FromRow)]
    struct AffectedRow {
        accession: AccessionId,
        is_published: bool,
    }
    let query = sqlx::query_as(
        "SELECT a.id AS accession, bool_or(v.id = a.published) IS TRUE AS is_published
         FROM entries e JOIN versions v ON v.id = e.version
         JOIN accessions a ON a.id = v.accession WHERE e.sha256 = ANY($1) GROUP BY a.id",
    );
    let affected: Vec<AffectedRow> = query.bind(contents).fetch_all(&mut *tx).await?;
    for AffectedRow { accession, is_published } in affected {
        bump_revision(tx, accession).await?;
        let sql = "UPDATE accessions SET unannounced = true WHERE id = $1 AND $2";
        sqlx::query(sql).bind(accession).bind(is_published).execute(&mut *tx).await?;
    }
    Ok(())
}

/// Returns the rows that were written. Without `replace`, an existing row is left as it is.
async fn insert(
    tx: &mut PgConnection,
    derivatives: impl Iterator<Item = &NewDerivative>,
    replace: bool,
) -> Result<Vec<UnscreenedContent>> {
    fn column<'a, T>(
        derivatives: &[&'a NewDerivative],
        field: impl Fn(&'a NewDerivative) -> T,
    ) -> Vec<T> {
        derivatives.iter().copied().map(field).collect()
    }
    let derivatives = &derivatives.collect::<Vec<_>>();
    let readings = derivatives.iter().map(|it| it.reading.as_ref().map(to_json).transpose());
    // In key order, so that two writers with rows in common cannot deadlock.
    let query = sqlx::query_as(concat!(
        "INSERT INTO derivatives AS d (sha256, recipe, facts, cause, pending, excerpt, reading, dated)
         SELECT * FROM unnest($1, $2, $3::text[]::jsonb[], $4, $5, $6, $7::text[]::jsonb[], $8) ORDER BY 1, 2
         ON CONFLICT (sha256, recipe) DO UPDATE SET (facts, cause, pending, excerpt, reading, dated) = (
             excluded.facts, excluded.cause, excluded.pending, coalesce(excluded.excerpt, d.excerpt),
             coalesce(excluded.reading, d.reading), CASE WHEN excluded.reading IS NULL THEN d.dated ELSE excluded.dated END)
         WHERE $9 RETURNING sha256, recipe,",
        unscreened_columns!()
    ))
    .bind(column(derivatives, |it| it.digest))
    .bind(column(derivatives, |it| &it.recipe))
    .bind(derivatives.iter().map(|it| to_json(&it.derivative)).collect::<Result<Vec<_>>>()?)
    .bind(column(derivatives, |it| it.derivative.failure.as_ref().map(|failure| failure.cause)))
    .bind(column(derivatives, |it| it.derivative.pending))
    .bind(column(derivatives, |it| it.excerpt.as_deref().map(without_nul)))
    .bind(readings.collect::<Result<Vec<_>>>()?)
    .bind(column(derivatives, |it| Some(it.reading.as_ref()?.date?.date.local_seconds())))
    .bind(replace);
    query.fetch_all(tx).await
}
