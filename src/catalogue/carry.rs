//! Makes a restriction follow its file to another path. Decisions are filed by path, so without
//! this, renaming a closed file would open it.

use std::collections::BTreeMap;

use chrono::Utc;
use sqlx::{FromRow, PgConnection, types::Json};

use super::{
    Act, ActId, Draft, Origin, Result,
    decisions::{begin_act, record, rules, standing},
};
use crate::{
    access::{Decision, Level, Rule},
    model::{Accession, AccessionId, EntryId, Problem, ProblemKind, RawPath, Reference, VersionId},
};

/// A file under a decision, and where its bytes lie in another version.
#[derive(FromRow)]
struct Move {
    decision: Json<Decision>,
    /// The file itself, or a folder above it.
    decided: RawPath,
    /// Whether the other version lacks that path too.
    is_gone: bool,
    from: RawPath,
    to: RawPath,
}

pub(super) async fn into_draft(
    change: &mut PgConnection,
    reference: &Reference,
    draft: Draft,
) -> Result<Vec<Problem>> {
    let Some(previous) = draft.previous else { return Ok(Vec::new()) };
    let carried = find(change, draft.accession, reference, (previous, draft.version), None).await?;
    if !carried.is_empty() {
        let reason = Some("Moved or renamed while restricted or excluded");
        let act = Act { actor: "ingest", origin: Origin::Move, reason };
        let act = begin_act(change, draft.accession, act, None).await?;
        record(change, act, reference, &carried).await?;
    }
    let warning = |(path, decision): &(RawPath, Decision)| {
        let state =
            if let Decision::Access(rule) = decision { rule.level.as_str() } else { "excluded" };
        Problem::new(path, ProblemKind::Warning, format!("was moved or renamed, and stays {state}"))
    };
    Ok(carried.iter().map(warning).collect())
}

/// Extends `act` to the paths that its files have in the published and the latest version.
pub(super) async fn across_versions(
    change: &mut PgConnection,
    accession: &Accession,
    act: ActId,
) -> Result<()> {
    let sql = "SELECT latest, published FROM accessions WHERE id = $1 AND published <> latest";
    let both = sqlx::query_as(sql).bind(accession.id).fetch_optional(&mut *change).await?;
    let Some((latest, published)) = both else { return Ok(()) };
    for way in [(latest, published), (published, latest)] {
        let carried = find(change, accession.id, &accession.reference, way, Some(act)).await?;
        record(change, act, &accession.reference, &carried).await?;
    }
    Ok(())
}

/// The decisions that files need in `target` because they are restricted under a path that it
/// lacks. A file that `baseline` has at the same path is a copy that staff could see, not a move.
async fn find(
    change: &mut PgConnection,
    accession: AccessionId,
    reference: &Reference,
    (baseline, target): (VersionId, VersionId),
    only: Option<ActId>,
) -> Result<Vec<(RawPath, Decision)>> {
    let sql = concat!(
        r#"SELECT DISTINCT d.decision, d.path AS decided, old.path AS "from", new.path AS "to",
             NOT EXISTS (SELECT FROM entries WHERE (id, version) = (d.entry, $3)) AS is_gone
         FROM "#,
        standing!(),
        " d JOIN entries top ON top.id = d.entry AND top.version <> $3
         JOIN entries old ON old.version = top.version AND old.position BETWEEN top.position AND top.last
         JOIN entries new ON (new.sha256, new.version) = (old.sha256, $3)
         WHERE ($4::bigint IS NULL OR d.act = $4) AND d.path <> ''
           AND old.size > 0 AND new.left_out IS NULL
           AND (d.decision -> 'value' = 'false' OR d.decision -> 'value' ->> 'level' <> 'open')
           AND NOT EXISTS (SELECT FROM entries WHERE (id, version, sha256) = (old.id, $3, old.sha256))
           AND NOT EXISTS (SELECT FROM entries WHERE (id, version, sha256) = (new.id, $2, new.sha256))
         ORDER BY 4, 3, 2"
    );
    let query = sqlx::query_as(sql).bind(accession).bind(baseline).bind(target).bind(only);
    let moves: Vec<Move> = query.fetch_all(&mut *change).await?;
    if moves.is_empty() {
        return Ok(Vec::new());
    }

    let renamed: Vec<EntryId> = moves
        .iter()
        .filter_map(Move::renamed_folder)
        .map(|path| EntryId::new(reference, &path))
        .collect();
    let sql = "SELECT id FROM entries WHERE version = $1 AND id = ANY($2)";
    let known: Vec<EntryId> =
        sqlx::query_scalar(sql).bind(baseline).bind(renamed).fetch_all(&mut *change).await?;

    let today = Utc::now().date_naive();
    let mut standing = rules(change, accession).await?;
    let mut carried = BTreeMap::new();
    for step in moves {
        let folder =
            step.renamed_folder().filter(|path| !known.contains(&EntryId::new(reference, path)));
        let (path, Json(decision)) = (folder.unwrap_or(step.to), step.decision);
        if let Decision::Access(rule) = &decision {
            let above = std::iter::once(path.clone()).chain(path.ancestors());
            let rules = above.filter_map(|path| standing.get(&EntryId::new(reference, &path)));
            let covers = |old: &Rule| {
                old.level >= rule.level
                    && old.until.is_none_or(|end| rule.until.is_some_and(|day| day <= end))
            };
            let id = EntryId::new(reference, &path);
            let own = standing.get(&id).map_or(Level::Open, |own| own.level_on(today));
            if rule.level_on(today) == Level::Open
                || own > rule.level
                || rules.into_iter().any(covers)
            {
                continue;
            }
            standing.insert(id, rule.clone());
        }
        carried.insert((path, matches!(decision, Decision::Access(_))), decision);
    }
    Ok(carried.into_iter().map(|((path, _), decision)| (path, decision)).collect())
}

impl Move {
    /// The decided folder's new path, if it is gone and the file kept its place inside it. The
    /// decision then goes on the folder, and covers the files in it that changed as well.
    fn renamed_folder(&self) -> Option<RawPath> {
        let inside =
            self.from.strip_prefix(&self.decided).filter(|rest| self.is_gone && !rest.is_root())?;
        let folder = self.to.as_bytes().strip_suffix(inside.as_bytes())?.strip_suffix(b"/")?;
        Some(folder.to_vec().into())
    }
}
