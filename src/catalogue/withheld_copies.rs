//! Finds the files of a version that have a closed or restricted copy anywhere in the catalogue.

use std::collections::HashMap;

use chrono::NaiveDate;
use sqlx::{AssertSqlSafe, FromRow, PgConnection};

use super::{
    decisions_in_force, decisions_in_force::LogQuery, error::Result, kept_restrictions,
    kept_restrictions::FileInVersion,
};
use crate::{
    access::{
        AccessionDecisions,
        gate::{DuplicateGroup, FileToPublish, Sameness},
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
    is_member: bool,
}

/// The files of a version that have a withheld copy.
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
        let search = CopySearch { version, published, among: &with_decisions };
        let mut by_digest: HashMap<Digest, DuplicateGroup> = HashMap::new();
        let mut last_opened_unseen = HashMap::new();
        let (_, copies) = search.run(connection, Sameness::Bytes).await?;
        for_each_file(connection, &copies, |index, file_decisions, lifted_in| {
            let FileInVersion { reference, path, sha256, .. } = &copies[index];
            if let Some(&last) = lifted_in.iter().rfind(|seen| seen.0 < version.0) {
                last_opened_unseen.insert((EntryId::new(reference, path), *sha256), last);
            }
            let group = by_digest.entry(*sha256).or_default();
            group.add(Sameness::Bytes, reference, path, file_decisions, day);
        })
        .await?;
        add_withheld_messages(connection, search, day, &mut by_digest).await?;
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
        for_each_file(connection, &public, |index, file_decisions, _| {
            let file = &public[index];
            by_digest.entry(file.sha256).or_default().add_published(&file.path, file_decisions);
        })
        .await?;

        let query = sqlx::query_as(
            "SELECT id, position, path, sha256, left_out IS NOT NULL AS is_clutter, container IS NOT NULL AS is_member,
                    (SELECT min(version + 0) FROM entries WHERE id = e.id AND sha256 || '' = e.sha256) AS since
             FROM entries e WHERE version = $1 AND sha256 = ANY($3) AND coalesce(left_out, 'system clutter') = 'system clutter'
               AND NOT EXISTS (SELECT FROM entries WHERE (id, version, sha256 || '') = (e.id, $2, e.sha256))
             ORDER BY position",
        );
        let rows: Vec<CandidateRow> =
            query.bind(version).bind(published).bind(digests).fetch_all(connection).await?;
        // Clutter goes out with its container's original, which only deleted mail withholds.
        let shown = rows.into_iter().filter(|row| {
            !row.is_clutter
                || row.is_member && !row.path.has_deleted_mail_folder()
                || decisions.is_clutter_restored(&row.path)
        });
        let files = shown.map(|row| {
            // Opening what stood in the place of these bytes was no decision on them.
            let opened = last_opened_unseen.get(&(row.id, row.sha256));
            let since = opened.map_or(row.since, |seen| VersionId(seen.0 + 1));
            (row.position, FileToPublish { path: row.path, digest: row.sha256, since })
        });
        Ok(Self { files: files.collect(), by_digest })
    }
}

/// Looks for the copies of those files of `version` that `published` does not have unchanged.
#[derive(Clone, Copy)]
struct CopySearch<'a> {
    version: VersionId,
    published: Option<VersionId>,
    among: &'a [VersionId],
}

impl CopySearch<'_> {
    /// Returns the digest or message key by which each copy was found, and the copies.
    async fn run(
        self,
        connection: &mut PgConnection,
        sameness: Sameness,
    ) -> Result<(Vec<Digest>, Vec<FileInVersion>)> {
        #[derive(FromRow)]
        struct CopyRow {
            key: Digest,
            #[sqlx(flatten)]
            file: FileInVersion,
        }
        let key = match sameness {
            Sameness::Bytes => "sha256",
            Sameness::Message => "message_key",
        };
        // A file that has moved is judged at its new path, where staff may since have opened it.
        // That, and a file's own past, count as copies if staff decided while its bytes were away.
        // `same` is planned alone: beside the cost of `away`, a quadratic join looks as cheap as any.
        let query = sqlx::query_as(AssertSqlSafe(format!(
            "WITH own AS MATERIALIZED (
                 SELECT {key} AS key, count(*) AS files, (array_agg(id))[1] AS one FROM entries e
                 WHERE version = $1 AND size > 0 AND {key} IS NOT NULL AND NOT EXISTS (
                     SELECT FROM entries WHERE (id, version, sha256 || '') = (e.id, $2, e.sha256))
                 GROUP BY 1),
             same AS MATERIALIZED (
                 SELECT own.key, t.id, t.version, t.path, t.sha256, own.files > 1 OR t.id <> own.one AS is_other
                 FROM own JOIN entries t ON t.{key} = own.key
                 WHERE t.version = ANY($3) AND t.left_out IS NULL AND (own.files > 1 OR t.id <> own.one OR t.version < $1)),
             seen AS MATERIALIZED (
                 SELECT accession, array_agg(DISTINCT version) AS versions FROM acts
                 WHERE origin = 'staff' AND version = ANY($3) GROUP BY accession)
             SELECT a.id AS accession, a.reference, t.path, t.sha256, t.key, min(t.version) AS version
             FROM same t JOIN versions v ON v.id = t.version JOIN accessions a ON a.id = v.accession
             LEFT JOIN seen ON seen.accession = a.id,
             LATERAL (SELECT min(s) AS first FROM unnest(seen.versions) s WHERE s > t.version AND
                          (SELECT sha256 FROM entries WHERE (id, version) = (t.id, s)) IS DISTINCT FROM t.sha256) away
             WHERE (t.is_other OR away.first < $1)
               AND (t.version IN (a.latest, a.published) IS TRUE OR NOT EXISTS (
                 SELECT FROM path_changes p WHERE p.old_entry = t.id AND p.version > t.version
                   AND p.version <= least(a.latest, away.first) AND p.fate IN ('moved', 'merged') AND p.sha256 = t.sha256))
             GROUP BY 1, 2, 3, 4, 5 ORDER BY 2, 3"
        )));
        let query = query.bind(self.version).bind(self.published).bind(self.among);
        let rows: Vec<CopyRow> = query.fetch_all(connection).await?;
        Ok(rows.into_iter().map(|row| (row.key, row.file)).unzip())
    }
}

/// Adds to the group of each message of the version its withheld copies that have other bytes.
async fn add_withheld_messages(
    connection: &mut PgConnection,
    search: CopySearch<'_>,
    day: NaiveDate,
    by_digest: &mut HashMap<Digest, DuplicateGroup>,
) -> Result<()> {
    let (keys, copies) = search.run(connection, Sameness::Message).await?;
    let mut by_key: HashMap<Digest, DuplicateGroup> = HashMap::new();
    for_each_file(connection, &copies, |index, decisions, _| {
        let FileInVersion { reference, path, .. } = &copies[index];
        let group = by_key.entry(keys[index]).or_default();
        group.add(Sameness::Message, reference, path, decisions, day);
    })
    .await?;
    by_key.retain(|_, same| same.is_withheld());
    let query = sqlx::query_as(
        "SELECT DISTINCT sha256, message_key FROM entries WHERE message_key = ANY($2) AND version = $1",
    );
    let query = query.bind(search.version).bind(Vec::from_iter(by_key.keys().copied()));
    let messages: Vec<(Digest, Digest)> = query.fetch_all(connection).await?;
    for (digest, key) in messages {
        by_digest.entry(digest).or_default().add_withheld_of(&by_key[&key], day);
    }
    Ok(())
}

/// Calls `visit` with the index of each of `files`, and the decisions on it. Those include the
/// restrictions that it keeps, and the last argument is the versions in which they were lifted.
async fn for_each_file(
    connection: &mut PgConnection,
    files: &[FileInVersion],
    mut visit: impl FnMut(usize, &AccessionDecisions, &[VersionId]),
) -> Result<()> {
    let mut accessions = Vec::new();
    let mut indexes_of: HashMap<AccessionId, Vec<usize>> = HashMap::new();
    for (index, file) in files.iter().enumerate() {
        accessions.extend((!indexes_of.contains_key(&file.accession)).then_some(file.accession));
        indexes_of.entry(file.accession).or_default().push(index);
    }
    let mut decisions_of =
        decisions_in_force::load_many(&mut *connection, Some(&accessions), LogQuery::ACCESS)
            .await?;
    for accession in accessions {
        let indexes = indexes_of.remove(&accession).unwrap_or_default();
        let files = Vec::from_iter(indexes.iter().map(|&index| &files[index]));
        let current = decisions_of.remove(&accession).unwrap_or_default();
        let kept = kept_restrictions::load_for_files(connection, &files, &current).await?;
        for (index, file) in files.into_iter().enumerate() {
            match kept.get(&index) {
                None => visit(indexes[index], &current, &[]),
                Some(kept) => {
                    let mut decisions = current.only_along(&file.path);
                    decisions.keep(&kept.decisions, file.version);
                    visit(indexes[index], &decisions, &kept.lifted_in);
                }
            }
        }
    }
    Ok(())
}
