//! Gathers the facts by which `access::gate` decides whether a version may be published, and keeps
//! the `settled_concerns` table.

use std::collections::HashSet;

use chrono::{NaiveDate, Utc};
use sqlx::{FromRow, PgConnection, PgPool};

use super::{
    decisions_in_force, decisions_in_force::LogQuery, error::Result, kept_restrictions,
    path_changes, problems, withheld_copies::WithheldCopies,
};
use crate::{
    access::{
        AccessionDecisions, gate,
        gate::{Concern, EmptiedFolder, FileToPublish, GateCheck},
    },
    model::{Accession, AccessionId, EntryId, Position, Problem, ProblemKind, RawPath, VersionId},
};

/// The gate's concerns about a version.
#[derive(Debug, Default)]
pub(super) struct GateEvaluation {
    /// Those that nobody has settled.
    pub raised: Vec<Concern>,
    /// Those that were decided on or accepted, and that publishing will settle permanently.
    pub settled: Vec<Concern>,
}

/// Returned by `Catalogue::gate`.
#[derive(Clone, Copy)]
pub(crate) struct PublishingGate<'a> {
    pub(super) pool: &'a PgPool,
}

impl PublishingGate<'_> {
    /// See [`gate::trusted_day`]. An ingest that the gate stops leaves no record that counts here.
    pub(crate) async fn trusted_day(self) -> Result<NaiveDate> {
        #[derive(FromRow)]
        struct DaysRow {
            today: NaiveDate,
            last_record: Option<NaiveDate>,
        }
        let query = sqlx::query_as(
            "SELECT (now() AT TIME ZONE 'UTC')::date AS today, (greatest(
                 (SELECT time FROM events WHERE (kind, outcome) = ('publish', 'success') ORDER BY id DESC LIMIT 1),
                 (SELECT at FROM acts WHERE origin = 'staff' ORDER BY id DESC LIMIT 1)) AT TIME ZONE 'UTC')::date
                 AS last_record",
        );
        let days: DaysRow = query.fetch_one(self.pool).await?;
        Ok(gate::trusted_day(Utc::now().date_naive(), days.today, days.last_record))
    }

    /// The concerns that would stop `version` from being published.
    pub(crate) async fn raised_concerns(
        self,
        accession: &Accession,
        version: VersionId,
    ) -> Result<Vec<Concern>> {
        let day = self.trusted_day().await?;
        Ok(evaluate(&mut *self.pool.acquire().await?, accession, version, day).await?.raised)
    }

    /// The files of the latest version that anybody could open although a copy is closed or
    /// restricted, in any accession.
    pub(crate) async fn exposed_copies(
        self,
        accession: &Accession,
        day: NaiveDate,
    ) -> Result<Vec<Position>> {
        let connection = &mut *self.pool.acquire().await?;
        let decisions =
            decisions_in_force::load(&mut *connection, accession.id, LogQuery::ACCESS).await?;
        let WithheldCopies { files, by_digest } =
            WithheldCopies::load(connection, &decisions, accession.latest, None, day).await?;
        let is_exposed = |file: &FileToPublish| {
            by_digest
                .get(&file.digest)
                .is_some_and(|same| same.is_exposed_by(file, &decisions, day))
        };
        Ok(files
            .iter()
            .filter(|(_, file)| is_exposed(file))
            .map(|(position, _)| *position)
            .collect())
    }
}

pub(super) async fn evaluate(
    connection: &mut PgConnection,
    accession: &Accession,
    version: VersionId,
    day: NaiveDate,
) -> Result<GateEvaluation> {
    let mut report = GateEvaluation::default();
    if accession.published == Some(version) {
        return Ok(report);
    }
    let mut decisions =
        decisions_in_force::load(&mut *connection, accession.id, LogQuery::ACCESS).await?;
    report.raised.extend(unapplied_rights(connection, accession, version, &decisions).await?);
    if let Some(published) = accession.published {
        report.raised.extend(emptied_folder(connection, published, version).await?);
    }
    if decisions.has_restrictions() {
        let history = path_changes::history(connection, accession.id, version).await?;
        let lost_entries = history.concerns(accession.published, &decisions, day);
        report.raised.extend(lost_entries.raised);
        report.settled = lost_entries.settled;
        let later_moves =
            path_changes::moves(connection, accession.id, version, accession.latest).await?;
        report.raised.extend(gate::check_later_moves(
            &decisions,
            later_moves.into_iter().map(|step| step.changes),
            version,
            day,
        ));
    }
    let kept = kept_restrictions::load(connection, accession, version, &decisions).await?;
    decisions.keep(&kept, version);
    let WithheldCopies { files, by_digest } =
        WithheldCopies::load(connection, &decisions, version, accession.published, day).await?;
    let concern = |(_, file): &(_, FileToPublish)| {
        by_digest.get(&file.digest)?.concern(file, &decisions, day)
    };
    let is_copy = |it: &&Concern| it.check == GateCheck::Copy;
    let raised_paths: HashSet<_> =
        report.raised.iter().filter(is_copy).map(|it| it.path.clone()).collect();
    report
        .raised
        .extend(files.iter().filter_map(concern).filter(|it| !raised_paths.contains(&it.path)));

    let query = sqlx::query_scalar("SELECT concern FROM settled_concerns WHERE accession = $1");
    let settled_ids: HashSet<String> =
        query.bind(accession.id).fetch_all(connection).await?.into_iter().collect();
    report.raised.retain(|concern| !settled_ids.contains(&concern.settled_id));
    report
        .settled
        .extend(report.raised.extract_if(.., |concern| settled_ids.contains(&concern.id)));
    Ok(report)
}

/// Records that the concerns with these `ids` do not stop publishing.
pub(super) async fn mark_settled(
    tx: &mut PgConnection,
    accession: AccessionId,
    ids: Vec<String>,
) -> Result<()> {
    let query = sqlx::query(
        "INSERT INTO settled_concerns SELECT $1, unnest($2::text[]) ON CONFLICT DO NOTHING",
    );
    query.bind(accession).bind(ids).execute(tx).await.map(drop)
}

/// The concerns about rights that the transfer stated and that were not applied.
async fn unapplied_rights(
    connection: &mut PgConnection,
    accession: &Accession,
    version: VersionId,
    decisions: &AccessionDecisions,
) -> Result<Vec<Concern>> {
    let mut problems = problems::load(&mut *connection, version).await?;
    problems.retain(|problem| problem.kind == ProblemKind::Restriction);
    let id = |path: &str| EntryId::new(&accession.reference, &path.into());
    let query = sqlx::query_scalar(
        "SELECT id FROM entries e WHERE version = $1 AND id = ANY($2) AND position > 0 AND left_out IS NULL
           AND NOT EXISTS (SELECT FROM listings l WHERE (l.version, l.entry) = ($1, e.id))",
    );
    let ids: Vec<_> = problems.iter().map(|problem| id(&problem.path)).collect();
    let ordinary: Vec<EntryId> = query.bind(version).bind(ids).fetch_all(connection).await?;
    let concern = |problem: &Problem| {
        gate::check_unapplied_rights(
            problem,
            version,
            decisions,
            ordinary.contains(&id(&problem.path)),
        )
    };
    Ok(problems.iter().filter_map(concern).collect())
}

/// The concern about a folder that held most of the published files and is empty in `version`.
/// A source with no files at all is refused by the ingest instead.
async fn emptied_folder(
    connection: &mut PgConnection,
    published: VersionId,
    version: VersionId,
) -> Result<Option<Concern>> {
    #[derive(FromRow)]
    struct EmptiedFolderRow {
        path: RawPath,
        total: i64,
        files: i64,
        moved: i64,
    }
    let query = sqlx::query_as(
        "WITH total AS (
             SELECT (p.tally ->> 'files')::bigint AS files FROM versions p, versions v
             WHERE p.id = $1 AND v.id = $2 AND (v.tally ->> 'files')::bigint > 0
         ), large AS MATERIALIZED (
             SELECT id, path, position, last, files FROM entries, total
             WHERE version = $1 AND kind = 'folder' AND position > 0 AND 2::bigint * (last - position) > files
               AND container IS NULL
         ), emptied AS (
             SELECT f.* FROM large f JOIN entries n ON (n.id, n.version, n.kind) = (f.id, $2, 'folder')
             WHERE (SELECT position FROM entries WHERE version = $2 AND position BETWEEN n.position AND n.last
                      AND kind = 'file' AND left_out IS NULL LIMIT 1) IS NULL
             )
         SELECT f.path, f.files AS total, count(*) AS files, count(*) FILTER (WHERE e.size > 0 AND EXISTS (
                    SELECT FROM entries WHERE (sha256, version) = (e.sha256, $2))) AS moved
         FROM emptied f JOIN entries e ON e.version = $1 AND e.position BETWEEN f.position AND f.last
         WHERE e.kind = 'file' AND e.left_out IS NULL AND e.container IS NULL GROUP BY f.position, f.path, f.files
         ORDER BY count(*) DESC, f.position LIMIT 1",
    );
    let row: Option<EmptiedFolderRow> =
        query.bind(published).bind(version).fetch_optional(connection).await?;
    Ok(row.and_then(|EmptiedFolderRow { path, total, files, moved }| {
        let folder =
            EmptiedFolder { path, files: files.cast_unsigned(), moved: moved.cast_unsigned() };
        gate::check_emptied_folder(&folder, total.cast_unsigned(), published)
    }))
}
