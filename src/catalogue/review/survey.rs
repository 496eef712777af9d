//! The facts by which staff filter a version, read for all of its entries at once.

use futures_util::stream::BoxStream;
use sqlx::{FromRow, types::Json};

use super::ActCount;
use crate::{
    access::Decision,
    catalogue::{ActId, Catalogue, Result},
    model::{AccessionId, Digest, EntryKind, LeftOut, Position, VersionId},
};

#[derive(Debug, Clone, FromRow)]
pub struct Surveyed {
    pub position: Position,
    pub last: Position,
    pub kind: EntryKind,
    pub left_out: Option<LeftOut>,
    pub size: Option<i64>,
    pub modified: Option<i64>,
    pub format: Option<String>,
    pub sha256: Option<Digest>,
    pub has_renderer: bool,
    pub is_mismatched: bool,
    pub has_failed: bool,
    pub has_whole_text: bool,
    /// Whether screening has yet to read the text that there is, with the present patterns.
    pub is_due: bool,
    /// Of its findings.
    pub kinds: Option<Json<Vec<String>>>,
}

impl Catalogue {
    /// In no set order.
    pub fn survey(&self, version: VersionId, patterns: i64) -> BoxStream<'_, Result<Surveyed>> {
        let query = sqlx::query_as(
            "SELECT e.position, e.last, e.kind, e.left_out, e.size, e.modified, e.format, e.sha256,
                    e.recipe IS NOT NULL AND d.cause IS DISTINCT FROM 'no renderer' AS has_renderer,
                    (d.cause <> 'no renderer') IS TRUE AS has_failed, e.mismatch IS NOT NULL AS is_mismatched,
                    (d.facts ->> 'text' = 'whole') IS TRUE AS has_whole_text,
                    d.facts IS NOT NULL AND ((f.patterns, f.basis) = ($2, jsonb_hash_extended(d.facts, 0))) IS NOT TRUE AS is_due,
                    jsonb_path_query_array(f.found, '$[*].kind') AS kinds
             FROM entries e LEFT JOIN derivatives d USING (sha256, recipe) LEFT JOIN findings f USING (sha256, recipe)
             WHERE e.version = $1",
        );
        query.bind(version).bind(patterns).fetch(&self.pool)
    }

    /// The entries with a word in their name that starts with `word`, or `word` in their text.
    /// `word` is as `model::words` folds it; with `is_stem`, its start is enough in a text too.
    pub async fn with_word(
        &self,
        version: VersionId,
        word: &str,
        is_stem: bool,
    ) -> Result<Vec<Position>> {
        let quoted = format!("'{}'", word.replace('\\', r"\\").replace('\'', "''"));
        let stem = format!("{quoted}:*");
        // Fenced so that it starts from the word indexes. Postgres would read the whole version.
        let query = sqlx::query_scalar(
            "WITH named AS MATERIALIZED (
                 SELECT version, position FROM entries WHERE words @@ (SELECT $2::text::tsquery))
             SELECT ARRAY(
                 SELECT position FROM named WHERE version = $1
                 UNION ALL
                 SELECT e.position FROM texts t, LATERAL (
                     SELECT position FROM entries
                     WHERE (sha256, version, recipe) = (t.sha256, $1, t.recipe) OFFSET 0) e
                 WHERE t.words @@ (SELECT $3::text::tsquery))",
        );
        let in_text = if is_stem { &stem } else { &quoted };
        query.bind(version).bind(&stem).bind(in_text).fetch_one(&self.pool).await
    }

    /// The files of `new` that `old` has with other bytes (`true`) or not at all (`false`).
    pub async fn differing(&self, old: VersionId, new: VersionId) -> Result<Vec<(Position, bool)>> {
        let query = sqlx::query_as(
            "SELECT n.position, o.id IS NOT NULL FROM entries n
             LEFT JOIN entries o ON (o.id, o.version) = (n.id, $1)
             WHERE n.version = $2 AND n.sha256 IS NOT NULL AND n.sha256 IS DISTINCT FROM o.sha256",
        );
        query.bind(old).bind(new).fetch_all(&self.pool).await
    }

    /// How the accession's log stands, and how many plain acts it has gained after `seen`.
    pub async fn count_acts(&self, accession: AccessionId, seen: ActId) -> Result<ActCount> {
        let query = sqlx::query_as(
            "SELECT count(*) AS total, coalesce(max(id), 0) AS newest,
                    count(*) FILTER (WHERE id > $2 AND undoes IS NULL) AS gained
             FROM acts WHERE accession = $1",
        );
        query.bind(accession).bind(seen).fetch_one(&self.pool).await
    }

    /// The reviews and dismissals in acts after `seen` that hold for the version's own bytes.
    pub async fn marks(
        &self,
        accession: AccessionId,
        version: VersionId,
        seen: ActId,
    ) -> Result<Vec<(Position, Decision)>> {
        let query = sqlx::query_as(
            "SELECT e.position, d.decision FROM live_decisions d JOIN entries e ON (e.id, e.version) = (d.entry, $2)
             WHERE d.accession = $1 AND d.act > $3 AND d.topic IN ('reviewed', 'dismissed')
               AND coalesce(d.decision #>> '{value,sha256}', d.decision ->> 'value') = encode(e.sha256, 'hex')",
        );
        let rows = query.bind(accession).bind(version).bind(seen).fetch_all(&self.pool).await?;
        Ok(rows.into_iter().map(|(position, Json(decision))| (position, decision)).collect())
    }
}
