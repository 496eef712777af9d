//! Finds the files of a version whose bytes are closed or restricted elsewhere in the catalogue.

use std::collections::HashMap;

use chrono::NaiveDate;
use sqlx::{FromRow, PgConnection};

use super::{
    decisions_in_force, decisions_in_force::LogQuery, error::Result, kept_restrictions,
    kept_restrictions::FileInVersion,
};
use crate::{
    access::{
        AccessionDecisions,
        gate::{DuplicateGroup, FileToPublish},
    },
    model::{AccessionId, Digest, EntryId, Position, RawPath, VersionId},
};

#[derive(FromRow)]
struct CandidateRow {
    id: EntryId,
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
    /// has unchanged. No query pairs file with file, which would be quadratic for many duplicates:
    /// `sha256 || ''` keeps a search for one entry off the index of contents.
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
        // That, and a file's own past, count as copies if staff decided while its bytes were away.
        // `same_bytes` is planned alone: beside the cost of `away`, a quadratic join looks as cheap as any.
        let query = sqlx::query_as(
            "WITH own AS MATERIALIZED (
                 SELECT sha256, count(*) AS files, (array_agg(id))[1] AS one FROM entries e
                 WHERE version = $1 AND size > 0 AND sha256 IS NOT NULL AND NOT EXISTS (
                     SELECT FROM entries WHERE (id, version, sha256 || '') = (e.id, $2, e.sha256))
                 GROUP BY sha256),
             same_bytes AS MATERIALIZED (
                 SELECT t.id, t.version, t.path, t.sha256, own.files > 1 OR t.id <> own.one AS is_other
                 FROM own JOIN entries t USING (sha256)
                 WHERE t.version = ANY($3) AND t.left_out IS NULL AND (own.files > 1 OR t.id <> own.one OR t.version < $1)),
             seen AS MATERIALIZED (
                 SELECT accession, array_agg(DISTINCT version) AS versions FROM acts
                 WHERE origin = 'staff' AND version = ANY($3) GROUP BY accession)
             SELECT a.id AS accession, a.reference, t.path, t.sha256, min(t.version) AS version
             FROM same_bytes t JOIN versions v ON v.id = t.version JOIN accessions a ON a.id = v.accession
             LEFT JOIN seen ON seen.accession = a.id,
             LATERAL (SELECT min(s) AS first FROM unnest(seen.versions) s WHERE s > t.version AND
                          (SELECT sha256 FROM entries WHERE (id, version) = (t.id, s)) IS DISTINCT FROM t.sha256) away
             WHERE (t.is_other OR away.first < $1)
               AND (t.version IN (a.latest, a.published) IS TRUE OR NOT EXISTS (
                 SELECT FROM path_changes p WHERE p.old_entry = t.id AND p.version > t.version
                   AND p.version <= least(a.latest, away.first) AND p.fate IN ('moved', 'merged') AND p.sha256 = t.sha256))
             GROUP BY 1, 2, 3, 4 ORDER BY 2, 3",
        );
        let query = query.bind(version).bind(published).bind(with_decisions);
        let duplicates: Vec<FileInVersion> = query.fetch_all(&mut *connection).await?;
        let mut by_digest: HashMap<Digest, DuplicateGroup> = HashMap::new();
        let mut last_opened_unseen = HashMap::new();
        for_each_file(connection, &duplicates, |file, file_decisions, lifted_in| {
            if let Some(&last) = lifted_in.iter().rfind(|seen| seen.0 < version.0) {
                last_opened_unseen
                    .insert((EntryId::new(&file.reference, &file.path), file.sha256), last);
            }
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
            "SELECT a.id AS accession, a.reference, t.path, t.sha256, t.version FROM entries t
             JOIN accessions a ON a.published = t.version WHERE t.sha256 = ANY($1) AND t.left_out IS NULL",
        );
        let public: Vec<FileInVersion> = query.bind(&digests).fetch_all(&mut *connection).await?;
        for_each_file(connection, &public, |file, file_decisions, _| {
            by_digest.entry(file.sha256).or_default().add_published(&file.path, file_decisions);
        })
        .await?;

        let query = sqlx::query_as(
            "SELECT id, position, path, sha256, left_out IS NOT NULL AS is_clutter,
                    (SELECT min(version + 0) FROM entries WHERE id = e.id AND sha256 || '' = e.sha256) AS since
             FROM entries e WHERE version = $1 AND sha256 = ANY($3) AND coalesce(left_out, 'system clutter') = 'system clutter'
               AND NOT EXISTS (SELECT FROM entries WHERE (id, version, sha256 || '') = (e.id, $2, e.sha256))
             ORDER BY position",
        );
        let rows: Vec<CandidateRow> =
            query.bind(version).bind(published).bind(digests).fetch_all(connection).await?;
        let shown = rows
            .into_iter()
            .filter(|row| !row.is_clutter || decisions.is_clutter_restored(&row.path));
        let files = shown.map(|row| {
            // Opening what stood in the place of these bytes was no decision on them.
            let opened = last_opened_unseen.get(&(row.id, row.sha256));
            let since = opened.map_or(row.since, |seen| VersionId(seen.0 + 1));
            (row.position, FileToPublish { path: row.path, digest: row.sha256, since })
        });
        Ok(Self { files: files.collect(), by_digest })
    }
}

/// Calls `visit` for each of `files`, with the decisions on it. Those include the restrictions that
/// it keeps, and the last argument is the versions in which they were lifted.
async fn for_each_file(
    connection: &mut PgConnection,
    files: &[FileInVersion],
    mut visit: impl FnMut(&FileInVersion, &AccessionDecisions, &[VersionId]),
) -> Result<()> {
    let mut accessions = Vec::new();
    let mut files_of: HashMap<AccessionId, Vec<&FileInVersion>> = HashMap::new();
    for file in files {
        accessions.extend((!files_of.contains_key(&file.accession)).then_some(file.accession));
        files_of.entry(file.accession).or_default().push(file);
    }
    let mut decisions_of =
        decisions_in_force::load_many(&mut *connection, Some(&accessions), LogQuery::ACCESS)
            .await?;
    for accession in accessions {
        let files = files_of.remove(&accession).unwrap_or_default();
        let current = decisions_of.remove(&accession).unwrap_or_default();
        let kept = kept_restrictions::load_for_files(connection, &files, &current).await?;
        for (index, file) in files.into_iter().enumerate() {
            match kept.get(&index) {
                None => visit(file, &current, &[]),
                Some(kept) => {
                    let mut decisions = current.only_along(&file.path);
                    decisions.keep(&kept.decisions, file.version);
                    visit(file, &decisions, &kept.lifted_in);
                }
            }
        }
    }
    Ok(())
}
