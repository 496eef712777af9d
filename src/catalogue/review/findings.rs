//! What is still to be screened, and what screening found.

use std::ops::RangeInclusive;

use chrono::{DateTime, Utc};
use futures_util::stream::BoxStream;
use sqlx::{FromRow, types::Json};

use crate::{
    catalogue::{Catalogue, Result, copy::to_json, draft::begin_unhurried},
    model::{Digest, Position, Recipe, VersionId},
    screen::Finding,
};

#[derive(Debug, Clone, FromRow)]
pub struct Unscreened {
    pub sha256: Digest,
    pub recipe: Recipe,
    pub basis: i64,
    pub is_located: bool,
}

#[derive(Debug, Clone, FromRow)]
pub struct Page {
    /// The index of its content among those asked for.
    pub content: i32,
    pub page: i32,
    pub body: String,
}

impl Catalogue {
    /// The accession's revision, unless the version was screened with `patterns` at that very one.
    pub async fn screening_due(&self, version: VersionId, patterns: i64) -> Result<Option<i64>> {
        let query = sqlx::query_scalar(
            "SELECT a.revision FROM versions v JOIN accessions a ON a.id = v.accession WHERE v.id = $1
             AND NOT EXISTS (SELECT FROM screenings s WHERE (s.version, s.patterns, s.revision) = ($1, $2, a.revision))",
        );
        query.bind(version).bind(patterns).fetch_optional(&self.pool).await
    }

    pub async fn end_screening(
        &self,
        version: VersionId,
        patterns: i64,
        revision: i64,
    ) -> Result<()> {
        let query = sqlx::query(
            "INSERT INTO screenings SELECT id, $2, $3 FROM versions WHERE id = $1
             ON CONFLICT (version) DO UPDATE SET (patterns, revision, ended) = ($2, $3, clock_timestamp())",
        );
        query.bind(version).bind(patterns).bind(revision).execute(&self.pool).await.map(drop)
    }

    /// When any screening last ended. Accessions share contents, so each may bear on all.
    pub async fn last_screening(&self) -> Result<Option<DateTime<Utc>>> {
        sqlx::query_scalar("SELECT max(ended) FROM screenings").fetch_one(&self.pool).await
    }

    /// Of the version's runs of `length` positions, the start of each with a content to screen.
    pub async fn unscreened_runs(
        &self,
        version: VersionId,
        length: Position,
        patterns: i64,
    ) -> Result<Vec<Position>> {
        let query = sqlx::query_scalar(
            "SELECT DISTINCT position / $2 * $2 FROM entries e JOIN derivatives d USING (sha256, recipe)
             LEFT JOIN findings f USING (sha256, recipe)
             WHERE version = $1 AND ((f.patterns, f.basis) = ($3, jsonb_hash_extended(d.facts, 0))) IS NOT TRUE",
        );
        query
            .persistent(false)
            .bind(version)
            .bind(length)
            .bind(patterns)
            .fetch_all(&self.pool)
            .await
    }

    /// The contents at `positions` whose present text was not screened with `patterns`, in the
    /// order of their key, so that two writers cannot deadlock.
    pub async fn unscreened(
        &self,
        version: VersionId,
        positions: RangeInclusive<Position>,
        patterns: i64,
    ) -> Result<Vec<Unscreened>> {
        // `LIMIT 1` keeps to the indexes while Postgres has not yet counted what an ingest wrote.
        let query = sqlx::query_as(
            "SELECT DISTINCT e.sha256, e.recipe, d.* FROM entries e, LATERAL (
                 SELECT jsonb_hash_extended(facts, 0) AS basis, facts @> '{\"located\": true}' AS is_located
                 FROM derivatives WHERE (sha256, recipe) = (e.sha256, e.recipe) LIMIT 1) d
             WHERE e.version = $1 AND e.position BETWEEN $2 AND $3 AND (
                 SELECT (patterns, basis) = ($4, d.basis) FROM findings
                 WHERE (sha256, recipe) = (e.sha256, e.recipe)) IS NOT TRUE
             ORDER BY 1, 2",
        );
        let query = query.bind(version).bind(positions.start()).bind(positions.end());
        query.bind(patterns).fetch_all(&self.pool).await
    }

    /// Each page of text of `contents`, whole, so that no number is cut in two.
    pub fn pages_of<'a>(&'a self, contents: &'a [Unscreened]) -> BoxStream<'a, Result<Page>> {
        sqlx::query_as(
            "SELECT (c.n - 1)::integer AS content, t.* FROM unnest($1, $2) WITH ORDINALITY c (sha256, recipe, n),
             LATERAL (SELECT page, string_agg(body, '' ORDER BY part) AS body FROM texts
                      WHERE (sha256, recipe) = (c.sha256, c.recipe) GROUP BY page ORDER BY page) t",
        )
        .bind(contents.iter().map(|content| content.sha256).collect::<Vec<_>>())
        .bind(contents.iter().map(|content| &content.recipe).collect::<Vec<_>>())
        .fetch(&self.pool)
    }

    /// `found` has one list for each of `contents`.
    pub async fn add_findings(
        &self,
        contents: &[Unscreened],
        found: &[Vec<Finding>],
        patterns: i64,
    ) -> Result<()> {
        let found = found.iter().map(|list| (!list.is_empty()).then(|| to_json(list)).transpose());
        let mut connection = self.pool.acquire().await?;
        let mut write = begin_unhurried(&mut connection).await?;
        sqlx::query(
            "INSERT INTO findings (patterns, sha256, recipe, basis, found)
             SELECT $1, * FROM unnest($2, $3, $4, $5::text[]::jsonb[])
             ON CONFLICT (sha256, recipe) DO UPDATE
             SET (patterns, basis, found) = ($1, excluded.basis, excluded.found)",
        )
        .bind(patterns)
        .bind(contents.iter().map(|content| content.sha256).collect::<Vec<_>>())
        .bind(contents.iter().map(|content| &content.recipe).collect::<Vec<_>>())
        .bind(contents.iter().map(|content| content.basis).collect::<Vec<_>>())
        .bind(found.collect::<Result<Vec<_>>>()?)
        .execute(&mut *write)
        .await?;
        write.commit().await
    }

    /// The findings of those entries at `positions` that have any.
    pub async fn findings_at(
        &self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<Vec<(Position, Vec<Finding>)>> {
        if positions.is_empty() {
            return Ok(Vec::new());
        }
        let query = sqlx::query_as(
            "SELECT e.position, f.found FROM entries e JOIN findings f USING (sha256, recipe)
             WHERE e.version = $1 AND e.position = ANY($2) AND f.found IS NOT NULL",
        );
        let rows = query.bind(version).bind(positions).fetch_all(&self.pool).await?;
        Ok(rows.into_iter().map(|(position, Json(found))| (position, found)).collect())
    }
}
