//! What is wrong with a version. The `problems` table has what the crawl found; failed previews
//! are read from `derivatives`, and misleading extensions from `entries`.

use sqlx::{FromRow, PgConnection, PgExecutor, PgPool};

use super::{error::Result, sanitise::without_nul};
use crate::model::{Failure, Problem, ProblemKind, RawPath, VersionId};

/// Returned by `Catalogue::version_problems`.
#[derive(Clone, Copy)]
pub(crate) struct ProblemTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl ProblemTable<'_> {
    pub(crate) async fn found_by_crawl(self, version: VersionId) -> Result<Vec<Problem>> {
        load(self.pool, version).await
    }

    /// The crawl's problems, then failed previews and unpackings, then names that disagree with
    /// their bytes. A format that has no renderer is not a problem.
    pub(crate) async fn all(self, version: VersionId) -> Result<Vec<Problem>> {
        #[derive(FromRow)]
        struct FailureRow {
            path: RawPath,
            #[sqlx(json)]
            failure: Failure,
        }
        #[derive(FromRow)]
        struct MismatchRow {
            path: RawPath,
            mismatch: String,
        }
        let mut problems = load(self.pool, version).await?;
        let failed: Vec<FailureRow> = sqlx::query_as(
            "SELECT e.position, e.path, d.facts -> 'failure' AS failure FROM derivatives d JOIN entries e USING (sha256, recipe)
             WHERE d.cause <> 'no renderer' AND e.version = $1
             UNION ALL
             SELECT position, e.path, c.failure FROM containers c JOIN entries e USING (version, position)
             WHERE version = $1 AND c.failure IS NOT NULL AND c.failure ->> 'cause' IS DISTINCT FROM
                   (SELECT cause FROM derivatives WHERE (sha256, recipe) = (e.sha256, e.recipe))
             ORDER BY position",
        )
        .bind(version)
        .fetch_all(self.pool)
        .await?;
        for FailureRow { path, failure } in failed {
            problems.push(Problem::new(&path, ProblemKind::Preview, failure.to_string()));
        }
        let mismatched: Vec<MismatchRow> = sqlx::query_as(
            "SELECT path, mismatch FROM entries
             WHERE version = $1 AND mismatch IS NOT NULL AND left_out IS NULL ORDER BY position",
        )
        .bind(version)
        .fetch_all(self.pool)
        .await?;
        for MismatchRow { path, mismatch } in mismatched {
            problems.push(Problem::new(&path, ProblemKind::Mismatch, mismatch));
        }
        Ok(problems)
    }
}

pub(super) async fn insert(
    tx: &mut PgConnection,
    version: VersionId,
    problems: &[Problem],
) -> Result<()> {
    sqlx::query(
        "INSERT INTO problems (version, path, kind, message, number)
         SELECT $1, * FROM unnest($2, $3, $4) WITH ORDINALITY",
    )
    .bind(version)
    .bind(problems.iter().map(|problem| without_nul(&problem.path)).collect::<Vec<_>>())
    .bind(problems.iter().map(|problem| problem.kind).collect::<Vec<_>>())
    .bind(problems.iter().map(|problem| without_nul(&problem.message)).collect::<Vec<_>>())
    .execute(tx)
    .await
    .map(drop)
}

/// The problems that the crawl found, in the order in which it found them.
pub(super) async fn load(
    executor: impl PgExecutor<'_>,
    version: VersionId,
) -> Result<Vec<Problem>> {
    #[derive(FromRow)]
    struct ProblemRow {
        path: String,
        kind: ProblemKind,
        message: String,
    }
    let sql = "SELECT path, kind, message FROM problems WHERE version = $1 ORDER BY number";
    let rows = sqlx::query_as(sql).bind(version).fetch_all(executor).await?;
    Ok(rows
        .into_iter()
        .map(|ProblemRow { path, kind, message }| Problem { path, kind, message })
        .collect())
}
