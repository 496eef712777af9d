//! Finds the files of a version whose bytes are closed or restricted elsewhere in the catalogue.

use std::collections::{HashMap, HashSet};

use chrono::NaiveDate;
use sqlx::{FromRow, PgConnection};

use super::{decisions_in_force, decisions_in_force::LogQuery, error::Result};
use crate::{
    access::{
        AccessionDecisions,
        gate::{DuplicateGroup, FileToPublish},
    },
    model::{AccessionId, Digest, Position, RawPath, Reference, VersionId},
};

#[derive(FromRow)]
struct FileRow {
    accession: AccessionId,
    reference: Reference,
    path: RawPath,
    sha256: Digest,
}

#[derive(FromRow)]
struct CandidateRow {
    position: Position,
    path: RawPath,
    sha256: Digest,
    since: VersionId,
    is_clutter: bool,
}

/// The files of a version whose bytes are withheld somewhere.
#[derive(Default)]
pub(super) struct WithheldCopies {
    pub files: Vec<(Position, FileToPublish)>,
    pub by_digest: HashMap<Digest, DuplicateGroup>,
}

impl WithheldCopies {
    /// `decisions` are those of the version's own accession. Leaves out the files that `published`
    /// has unchanged. No query pairs file with file, which would be quadratic for many duplicates.
    pub async fn load(
        connection: &mut PgConnection,
        decisions: &AccessionDecisions,
        version: VersionId,
        published: Option<VersionId>,
        day: NaiveDate,
    ) -> Result<Self> {
        let query = sqlx::query_scalar(
            "SELECT id FROM versions v WHERE number IS NOT NULL AND EXISTS (
                 SELECT FROM decisions WHERE accession = v.accession AND topic IN ('access', 'inclusion'))",
        );
        let with_decisions: Vec<VersionId> = query.fetch_all(&mut *connection).await?;
        if with_decisions.is_empty() {
            return Ok(Self::default());
        }
        // A file that has moved is judged at its new path, where staff may since have opened it.
        let query = sqlx::query_as(
            "WITH own AS MATERIALIZED (
                 SELECT sha256, count(*) AS files, (array_agg(id))[1] AS one FROM entries e
                 WHERE version = $1 AND size > 0 AND sha256 IS NOT NULL AND NOT EXISTS (
                     SELECT FROM entries WHERE (id, version, sha256) = (e.id, $2, e.sha256))
                 GROUP BY sha256)
             SELECT DISTINCT a.id AS accession, a.reference, t.path, t.sha256
             FROM own JOIN entries t ON t.sha256 = own.sha256 AND (own.files > 1 OR t.id <> own.one)
             JOIN versions v ON v.id = t.version JOIN accessions a ON a.id = v.accession
             WHERE t.version = ANY($3) AND t.left_out IS NULL AND (t.version IN (a.latest, a.published) IS TRUE OR NOT EXISTS (
                 SELECT FROM path_changes p WHERE p.old_entry = t.id AND p.version > t.version
                   AND p.version <= a.latest AND p.fate IN ('moved', 'merged') AND p.sha256 = t.sha256))
             ORDER BY 2, 3",
        );
        let query = query.bind(version).bind(published).bind(with_decisions);
        let duplicates: Vec<FileRow> = query.fetch_all(&mut *connection).await?;
        let mut by_digest: HashMap<Digest, DuplicateGroup> = HashMap::new();
        for_each_file(connection, &duplicates, |file, file_decisions| {
            by_digest.entry(file.sha256).or_default().add(
                &file.reference,
                &file.path,
                file_decisions,
                day,
            );
        })
        .await?;
        by_digest.retain(|_, same| same.is_withheld());
        if by_digest.is_empty() {
            return Ok(Self::default());
        }
        let digests: Vec<Digest> = by_digest.keys().copied().collect();

        let query = sqlx::query_as(
            "SELECT a.id AS accession, a.reference, t.path, t.sha256 FROM entries t
             JOIN accessions a ON a.published = t.version WHERE t.sha256 = ANY($1) AND t.left_out IS NULL",
        );
        let public: Vec<FileRow> = query.bind(&digests).fetch_all(&mut *connection).await?;
        for_each_file(connection, &public, |file, file_decisions| {
            by_digest.entry(file.sha256).or_default().add_published(&file.path, file_decisions);
        })
        .await?;

        let query = sqlx::query_as(
            "SELECT position, path, sha256, left_out IS NOT NULL AS is_clutter,
                    (SELECT min(version + 0) FROM entries WHERE id = e.id AND sha256 || '' = e.sha256) AS since
             FROM entries e WHERE version = $1 AND sha256 = ANY($3) AND coalesce(left_out, 'system clutter') = 'system clutter'
               AND NOT EXISTS (SELECT FROM entries WHERE (id, version, sha256) = (e.id, $2, e.sha256))
             ORDER BY position",
        );
        let rows: Vec<CandidateRow> =
            query.bind(version).bind(published).bind(digests).fetch_all(connection).await?;
        let shown = rows
            .into_iter()
            .filter(|row| !row.is_clutter || decisions.is_clutter_restored(&row.path));
        let files = shown.map(|row| {
            (row.position, FileToPublish { path: row.path, digest: row.sha256, since: row.since })
        });
        Ok(Self { files: files.collect(), by_digest })
    }
}

/// Calls `visit` for each of `files`, with the decisions in force in its accession.
async fn for_each_file(
    connection: &mut PgConnection,
    files: &[FileRow],
    mut visit: impl FnMut(&FileRow, &AccessionDecisions),
) -> Result<()> {
    let accessions: HashSet<_> = files.iter().map(|file| file.accession).collect();
    let by_accession = decisions_in_force::load_many(
        connection,
        Some(&Vec::from_iter(accessions)),
        LogQuery::ACCESS,
    )
    .await?;
    let none = AccessionDecisions::default();
    files.iter().for_each(|file| visit(file, by_accession.get(&file.accession).unwrap_or(&none)));
    Ok(())
}
