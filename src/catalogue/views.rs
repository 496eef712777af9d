//! Loads a [`View`]: one version, with the decisions that apply to it, as one viewpoint sees it.

use std::collections::HashSet;

use chrono::NaiveDate;
use sqlx::FromRow;

use super::{
    Catalogue,
    decisions_in_force::LogQuery,
    entry_rows::{in_scope, scoped},
    error::Result,
    kept_restrictions,
};
use crate::{
    access::{
        AccessionDecisions, PathDecision, PathRange, Policy, Provenance, Scope, View, Viewpoint,
    },
    model::{Accession, EntryId, Position, RawPath, VersionId},
};

#[derive(FromRow)]
struct PathRangeRow {
    path: RawPath,
    position: Position,
    last: Position,
    is_clutter: bool,
    /// For a file listing: the folder whose files it names.
    folder: Option<RawPath>,
}

/// Returned by `Catalogue::views`.
#[derive(Clone, Copy)]
pub(crate) struct ViewLoader<'a> {
    pub(super) catalogue: &'a Catalogue,
}

impl ViewLoader<'_> {
    /// `None` when the viewpoint has no version to see, or the whole accession is hidden from it.
    pub(crate) async fn load(
        self,
        accession: Accession,
        viewpoint: Viewpoint,
        day: NaiveDate,
    ) -> Result<Option<View>> {
        let catalogue = self.catalogue;
        let id = if viewpoint.drafts { Some(accession.latest) } else { accession.published };
        let Some(id) = id else { return Ok(None) };
        let Some(version) = catalogue.versions().by_id(id).await? else { return Ok(None) };

        let mut decisions =
            catalogue.decisions_in_force().load(accession.id, LogQuery::ACCESS).await?;
        for kept in self.kept_restrictions(&accession, id, &decisions).await? {
            let act = kept.source_act.unwrap_or_default();
            decisions.apply(&kept, Provenance { act, version: id, is_staff: false });
        }
        let ranges = self.path_ranges(&accession, id, &decisions).await?;
        let policy = Policy::from_decisions(&decisions, &ranges, day);
        let mut scope = Scope::new(id, &policy, viewpoint.audience);
        if scope.hidden.contains(0) && viewpoint != Viewpoint::STAFF {
            return Ok(None);
        }

        let hidden = ranges.iter().filter(|range| scope.hidden.contains(*range.positions.start()));
        let ancestors: HashSet<RawPath> = hidden.flat_map(|range| range.path.ancestors()).collect();
        let ancestors: Vec<EntryId> =
            ancestors.iter().map(|path| EntryId::new(&accession.reference, path)).collect();
        self.hide_emptied_folders(&mut scope, &ancestors).await?;

        let is_unfiltered = scope.hidden.is_empty() && scope.included.is_empty();
        let tally = if is_unfiltered {
            version.tally
        } else {
            catalogue.listed_entries().tally(&scope).await?
        };
        let descriptions = catalogue.descriptions().merged(&accession, id).await?;
        Ok(Some(View { accession, version, viewpoint, day, policy, scope, tally, descriptions }))
    }

    /// See [`kept_restrictions::load`].
    pub(crate) async fn kept_restrictions(
        self,
        accession: &Accession,
        version: VersionId,
        current: &AccessionDecisions,
    ) -> Result<Vec<PathDecision>> {
        kept_restrictions::load(&self.catalogue.pool, accession, version, current).await
    }

    /// Locates the paths of `decisions`, and the file listings, in `version`.
    async fn path_ranges(
        self,
        accession: &Accession,
        version: VersionId,
        decisions: &AccessionDecisions,
    ) -> Result<Vec<PathRange>> {
        let ids: Vec<_> =
            decisions.iter().map(|(path, _)| EntryId::new(&accession.reference, path)).collect();
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let query = sqlx::query_as(
            "SELECT e.path, e.position, e.last, e.left_out IS NOT NULL AS is_clutter, l.folder
             FROM (SELECT unnest($2) UNION SELECT entry FROM listings WHERE version = $1) wanted (id)
             JOIN entries e ON (e.id, e.version) = (wanted.id, $1)
             LEFT JOIN listings l ON (l.version, l.entry) = ($1, e.id)",
        );
        let rows: Vec<PathRangeRow> =
            query.bind(version).bind(ids).fetch_all(&self.catalogue.pool).await?;
        let range = |row: PathRangeRow| PathRange {
            path: row.path,
            positions: row.position..=row.last,
            is_clutter: row.is_clutter,
            listed_folder: row.folder,
        };
        // A decision on the root applies even to a version that has no row for it.
        let root = PathRange {
            path: RawPath::root(),
            positions: 0..=0,
            is_clutter: false,
            listed_folder: None,
        };
        Ok(rows.into_iter().map(range).chain([root]).collect())
    }

    /// Hides those of `folders` in which nothing is left to list. Showing one as empty would be
    /// untrue, and its name may reveal what it holds.
    async fn hide_emptied_folders(self, scope: &mut Scope, folders: &[EntryId]) -> Result<()> {
        #[derive(FromRow)]
        struct EmptiedRow {
            position: Position,
            last: Position,
        }
        if folders.is_empty() {
            return Ok(());
        }
        let sql = concat!(
            "SELECT f.position, f.last FROM entries f
             WHERE f.version = $1 AND f.id = ANY($4) AND f.position > 0 AND (
                 SELECT e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.position > f.position AND e.position <= f.last AND e.id <> ALL($4) LIMIT 1) IS NULL"
        );
        let emptied: Vec<EmptiedRow> =
            scoped(sql, scope).bind(folders).fetch_all(&self.catalogue.pool).await?;
        scope.hidden =
            scope.hidden.union(&emptied.into_iter().map(|row| row.position..=row.last).collect());
        Ok(())
    }
}
