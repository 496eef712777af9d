//! What stays withheld in a version after staff lifted its rules while looking at a later one.
//! Opening a redacted file in the draft must not expose the unredacted one that is published.

use std::collections::{HashMap, HashSet};

use sqlx::{FromRow, PgConnection};

use super::{decisions_in_force, decisions_in_force::LogQuery, error::Result};
use crate::{
    access::{AccessionDecisions, Level, PathDecision},
    model::{Accession, AccessionId, Digest, EntryId, RawPath, Reference, VersionId},
};

/// The rules and exclusions that staff lifted while they looked at `seen`, or later.
struct Lifted {
    seen: VersionId,
    by_path: HashMap<RawPath, Vec<PathDecision>>,
}

/// A file as `version` had it.
#[derive(FromRow)]
pub(super) struct FileInVersion {
    pub accession: AccessionId,
    pub reference: Reference,
    pub path: RawPath,
    pub sha256: Digest,
    pub version: VersionId,
}

/// What one file keeps.
#[derive(Default)]
pub(super) struct KeptByFile {
    pub decisions: Vec<PathDecision>,
    /// The versions without the file's bytes in which they were lifted, oldest first.
    pub lifted_in: Vec<VersionId>,
}

/// An entry that a later version lacks, or has with other bytes.
#[derive(FromRow)]
struct UnseenRow {
    /// The path whose rule was lifted: the entry's own, or that of a folder above it.
    lifted_path: RawPath,
    path: RawPath,
}

/// The rules and exclusions that entries of `version` keep beyond the `current` ones, because the
/// version in which they were lifted lacked those entries or had other bytes.
pub(super) async fn load(
    connection: &mut PgConnection,
    accession: &Accession,
    version: VersionId,
    current: &AccessionDecisions,
) -> Result<Vec<PathDecision>> {
    let mut kept = Vec::new();
    if version == accession.latest {
        return Ok(kept);
    }
    for Lifted { seen, by_path } in lifted_after(connection, accession.id, version, current).await?
    {
        // A decision on a path that the later version lacks was meant for the earlier one.
        let query = sqlx::query_as(
            "SELECT h.path AS lifted_path, e.path FROM entries h
             JOIN entries e ON e.version = $1 AND e.position BETWEEN h.position AND h.last
             WHERE h.version = $1 AND h.id = ANY($3) AND EXISTS (SELECT FROM entries WHERE (id, version) = (h.id, $2))
               AND NOT EXISTS (SELECT FROM entries WHERE (id, version) = (e.id, $2) AND sha256 IS NOT DISTINCT FROM e.sha256)",
        );
        let ids: Vec<_> =
            by_path.keys().map(|path| EntryId::new(&accession.reference, path)).collect();
        let unseen: Vec<UnseenRow> =
            query.bind(version).bind(seen).bind(ids).fetch_all(&mut *connection).await?;
        for UnseenRow { lifted_path, path } in unseen {
            let rules = by_path.get(&lifted_path).into_iter().flatten();
            kept.extend(rules.map(|rule| PathDecision { path: path.clone(), ..rule.clone() }));
        }
    }
    Ok(kept)
}

/// The same for `files` of one accession, by their index. A pruned version has the rows for this.
pub(super) async fn load_for_files(
    connection: &mut PgConnection,
    files: &[&FileInVersion],
    current: &AccessionDecisions,
) -> Result<HashMap<usize, KeptByFile>> {
    let mut kept: HashMap<usize, KeptByFile> = HashMap::new();
    let Some(oldest) = files.iter().min_by_key(|file| file.version.0) else { return Ok(kept) };
    let id = |path: &RawPath| EntryId::new(&oldest.reference, path);
    for Lifted { seen, by_path } in
        lifted_after(connection, oldest.accession, oldest.version, current).await?
    {
        let mut affected = Vec::new();
        for (index, file) in files.iter().enumerate().filter(|(_, it)| it.version.0 < seen.0) {
            let along = file.path.ancestors().chain([file.path.clone()]);
            affected.extend(along.filter_map(|path| Some((index, by_path.get_key_value(&path)?))));
        }
        let ids: HashSet<_> = affected
            .iter()
            .flat_map(|&(index, (lifted, _))| [id(&files[index].path), id(lifted)])
            .collect();
        let sql = "SELECT id, sha256 FROM entries WHERE version = $1 AND id = ANY($2)";
        let query = sqlx::query_as(sql).bind(seen).bind(Vec::from_iter(ids));
        let in_seen: HashMap<EntryId, Option<Digest>> =
            query.fetch_all(&mut *connection).await?.into_iter().collect();
        for (index, (lifted, decisions)) in affected {
            let file = files[index];
            if in_seen.contains_key(&id(lifted))
                && in_seen.get(&id(&file.path)) != Some(&Some(file.sha256))
            {
                let by_file = kept.entry(index).or_default();
                by_file.decisions.extend(decisions.iter().cloned());
                by_file.lifted_in.push(seen);
            }
        }
    }
    Ok(kept)
}

/// For each version after `version`, oldest first.
async fn lifted_after(
    connection: &mut PgConnection,
    accession: AccessionId,
    version: VersionId,
    current: &AccessionDecisions,
) -> Result<Vec<Lifted>> {
    let query = sqlx::query_scalar(
        "SELECT DISTINCT version FROM acts a WHERE accession = $1 AND version > $2 AND origin = 'staff'
           AND EXISTS (SELECT FROM decisions WHERE act = a.id AND topic IN ('access', 'inclusion')) ORDER BY 1",
    );
    let later: Vec<VersionId> =
        query.bind(accession).bind(version).fetch_all(&mut *connection).await?;
    let mut lifted = Vec::new();
    for seen in later {
        let query = LogQuery::ACCESS.only_tightening_from(seen);
        let unlifted = decisions_in_force::load(&mut *connection, accession, query).await?;
        let mut by_path: HashMap<RawPath, Vec<PathDecision>> = HashMap::new();
        for decision in unlifted.restrictions_missing_from(current) {
            if decision.period().is_none_or(|period| period.level != Level::Open) {
                by_path.entry(decision.path.clone()).or_default().push(decision);
            }
        }
        if by_path.is_empty() {
            break;
        }
        lifted.push(Lifted { seen, by_path });
    }
    Ok(lifted)
}
