//! Gathers the facts that `access::gate` judges a version by.

use std::collections::{HashMap, HashSet};

use chrono::{NaiveDate, Utc};
use sqlx::{FromRow, PgConnection};

use super::{Catalogue, LogQuery, Result, path_changes, problems, standings};
use crate::{
    access::{
        Standings,
        gate::{
            Candidate, Check, Concern, EmptiedFolder, SameBytes, {self},
        },
    },
    model::{
        Accession, AccessionId, Digest, EntryId, Position, Problem, ProblemKind, RawPath,
        Reference, VersionId,
    },
};

/// What the gate says of a version.
#[derive(Debug, Default)]
pub(crate) struct Concerns {
    /// Those that nobody has settled.
    pub raised: Vec<Concern>,
    /// Those that were decided on or accepted, and that publishing will settle for good.
    pub(super) decided: Vec<Concern>,
}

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
struct Copies {
    files: Vec<(Position, Candidate)>,
    by_digest: HashMap<Digest, SameBytes>,
}

impl Catalogue {
    /// See [`gate::trusted_day`]. An ingest that is stopped leaves no record that counts here.
    pub(crate) async fn trusted_day(&self) -> Result<NaiveDate> {
        let query = sqlx::query_as(
            "SELECT (now() AT TIME ZONE 'UTC')::date, (greatest(
                 (SELECT time FROM events WHERE (kind, outcome) = ('publish', 'success') ORDER BY id DESC LIMIT 1),
                 (SELECT at FROM acts WHERE origin = 'staff' ORDER BY id DESC LIMIT 1)) AT TIME ZONE 'UTC')::date",
        );
        let (database, last_record) = query.fetch_one(&self.pool).await?;
        Ok(gate::trusted_day(Utc::now().date_naive(), database, last_record))
    }

    pub(crate) async fn concerns(
        &self,
        accession: &Accession,
        version: VersionId,
    ) -> Result<Vec<Concern>> {
        let day = self.trusted_day().await?;
        Ok(concerns(&mut *self.pool.acquire().await?, accession, version, day).await?.raised)
    }

    /// The files of the latest version that anybody could open although a copy is closed or
    /// restricted, in whatever accession.
    pub(crate) async fn exposed_copies(
        &self,
        accession: &Accession,
        day: NaiveDate,
    ) -> Result<Vec<Position>> {
        let connection = &mut *self.pool.acquire().await?;
        let own = standings::load(&mut *connection, accession.id, LogQuery::ACCESS).await?;
        let Copies { files, by_digest } =
            copies(connection, &own, accession.latest, None, day).await?;
        let is_exposed = |file: &Candidate| {
            by_digest.get(&file.digest).is_some_and(|same| same.is_exposed_by(file, &own, day))
        };
        Ok(files
            .iter()
            .filter(|(_, file)| is_exposed(file))
            .map(|(position, _)| *position)
            .collect())
    }
}

pub(super) async fn concerns(
    connection: &mut PgConnection,
    accession: &Accession,
    version: VersionId,
    day: NaiveDate,
) -> Result<Concerns> {
    let mut found = Concerns::default();
    if accession.published == Some(version) {
        return Ok(found);
    }
    let own = standings::load(&mut *connection, accession.id, LogQuery::ACCESS).await?;
    found.raised.extend(unapplied_rights(connection, accession, version, &own).await?);
    if let Some(published) = accession.published {
        found.raised.extend(emptied(connection, published, version).await?);
    }
    if own.restrict_anything() {
        let history = path_changes::history(connection, accession.id, version).await?;
        let losses = history.losses(accession.published, &own, day);
        found.raised.extend(losses.raised);
        found.decided = losses.settled;
        let later =
            path_changes::moves(connection, accession.id, version, accession.latest).await?;
        found.raised.extend(gate::withheld_later(
            &own,
            later.into_iter().map(|step| step.1),
            version,
            day,
        ));
    }
    let Copies { files, by_digest } =
        copies(connection, &own, version, accession.published, day).await?;
    let concern =
        |(_, file): &(_, Candidate)| by_digest.get(&file.digest)?.concern(file, &own, day);
    let is_copy = |it: &&Concern| it.check == Check::Copy;
    let known: HashSet<_> = found.raised.iter().filter(is_copy).map(|it| it.path.clone()).collect();
    found.raised.extend(files.iter().filter_map(concern).filter(|it| !known.contains(&it.path)));

    let query = sqlx::query_scalar("SELECT concern FROM settled_concerns WHERE accession = $1");
    let settled: HashSet<String> =
        query.bind(accession.id).fetch_all(connection).await?.into_iter().collect();
    found.raised.retain(|concern| !settled.contains(&concern.lasting_id));
    found.decided.extend(found.raised.extract_if(.., |concern| settled.contains(&concern.id)));
    Ok(found)
}

pub(super) async fn settle(
    tx: &mut PgConnection,
    accession: AccessionId,
    ids: Vec<String>,
) -> Result<()> {
    let query = sqlx::query(
        "INSERT INTO settled_concerns SELECT $1, unnest($2::text[]) ON CONFLICT DO NOTHING",
    );
    query.bind(accession).bind(ids).execute(tx).await.map(drop)
}

async fn unapplied_rights(
    connection: &mut PgConnection,
    accession: &Accession,
    version: VersionId,
    own: &Standings,
) -> Result<Vec<Concern>> {
    let mut problems = problems::of_crawl(&mut *connection, version).await?;
    problems.retain(|problem| problem.kind == ProblemKind::Restriction);
    let id = |path: &str| EntryId::new(&accession.reference, &path.into());
    let query = sqlx::query_scalar(
        "SELECT id FROM entries e WHERE version = $1 AND id = ANY($2) AND position > 0 AND left_out IS NULL
           AND NOT EXISTS (SELECT FROM listings l WHERE (l.version, l.entry) = ($1, e.id))",
    );
    let ids: Vec<_> = problems.iter().map(|problem| id(&problem.path)).collect();
    let ordinary: Vec<EntryId> = query.bind(version).bind(ids).fetch_all(connection).await?;
    let concern =
        |it: &Problem| gate::unapplied_rights(it, version, own, ordinary.contains(&id(&it.path)));
    Ok(problems.iter().filter_map(concern).collect())
}

/// A source with no files at all is the ingest's to refuse.
async fn emptied(
    connection: &mut PgConnection,
    published: VersionId,
    version: VersionId,
) -> Result<Option<Concern>> {
    let query = sqlx::query_as(
        "WITH total AS (
             SELECT (p.tally ->> 'files')::bigint AS files FROM versions p, versions v
             WHERE p.id = $1 AND v.id = $2 AND (v.tally ->> 'files')::bigint > 0
         ), large AS MATERIALIZED (
             SELECT id, path, position, last, files FROM entries, total
             WHERE version = $1 AND kind = 'folder' AND position > 0 AND 2::bigint * (last - position) > files
         ), emptied AS (
             SELECT f.* FROM large f JOIN entries n ON (n.id, n.version, n.kind) = (f.id, $2, 'folder')
             WHERE (SELECT position FROM entries WHERE version = $2 AND position BETWEEN n.position AND n.last
                      AND kind = 'file' AND left_out IS NULL LIMIT 1) IS NULL
             ORDER BY f.position LIMIT 1)
         SELECT f.path, f.files, count(*), count(*) FILTER (WHERE e.size > 0 AND EXISTS (
                    SELECT FROM entries WHERE (sha256, version) = (e.sha256, $2)))
         FROM emptied f JOIN entries e ON e.version = $1 AND e.position BETWEEN f.position AND f.last
         WHERE e.kind = 'file' AND e.left_out IS NULL GROUP BY f.path, f.files",
    );
    let found: Option<(RawPath, i64, i64, i64)> =
        query.bind(published).bind(version).fetch_optional(connection).await?;
    Ok(found.and_then(|(path, total, files, moved)| {
        let folder =
            EmptiedFolder { path, files: files.cast_unsigned(), moved: moved.cast_unsigned() };
        gate::emptied(&folder, total.cast_unsigned(), published)
    }))
}

/// Leaves out the files that `published` has as they are. No query pairs file with file, which
/// would be quadratic for many identical ones.
async fn copies(
    connection: &mut PgConnection,
    own: &Standings,
    version: VersionId,
    published: Option<VersionId>,
    day: NaiveDate,
) -> Result<Copies> {
    let query = sqlx::query_scalar(
        "SELECT id FROM versions v WHERE number IS NOT NULL AND EXISTS (
             SELECT FROM decisions WHERE accession = v.accession AND topic IN ('access', 'inclusion'))",
    );
    let decided: Vec<VersionId> = query.fetch_all(&mut *connection).await?;
    if decided.is_empty() {
        return Ok(Copies::default());
    }
    // A file that has moved on is judged at its new path, where staff may since have opened it.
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
    let query = query.bind(version).bind(published).bind(decided);
    let same: Vec<FileRow> = query.fetch_all(&mut *connection).await?;
    let mut by_digest: HashMap<Digest, SameBytes> = HashMap::new();
    for_each_file(connection, &same, |file, standings| {
        by_digest.entry(file.sha256).or_default().add(&file.reference, &file.path, standings, day);
    })
    .await?;
    by_digest.retain(|_, same| same.is_withheld());
    if by_digest.is_empty() {
        return Ok(Copies::default());
    }
    let digests: Vec<Digest> = by_digest.keys().copied().collect();

    let query = sqlx::query_as(
        "SELECT a.id AS accession, a.reference, t.path, t.sha256 FROM entries t
         JOIN accessions a ON a.published = t.version WHERE t.sha256 = ANY($1) AND t.left_out IS NULL",
    );
    let public: Vec<FileRow> = query.bind(&digests).fetch_all(&mut *connection).await?;
    for_each_file(connection, &public, |file, standings| {
        by_digest.entry(file.sha256).or_default().add_published(&file.path, standings);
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
    let shown = rows.into_iter().filter(|row| !row.is_clutter || own.is_put_back(&row.path));
    let files = shown.map(|row| {
        (row.position, Candidate { path: row.path, digest: row.sha256, since: row.since })
    });
    Ok(Copies { files: files.collect(), by_digest })
}

/// Gives `take` each of `files` with the standing decisions of its accession.
async fn for_each_file(
    connection: &mut PgConnection,
    files: &[FileRow],
    mut take: impl FnMut(&FileRow, &Standings),
) -> Result<()> {
    let accessions: HashSet<_> = files.iter().map(|file| file.accession).collect();
    let all = standings::load_many(connection, Some(&Vec::from_iter(accessions)), LogQuery::ACCESS)
        .await?;
    let none = Standings::default();
    files.iter().for_each(|file| take(file, all.get(&file.accession).unwrap_or(&none)));
    Ok(())
}
