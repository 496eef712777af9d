//! Loads a [`View`]: one version, with the decisions that apply to it, as one viewpoint sees it.

use std::{
    collections::{HashMap, HashSet},
    ops::RangeInclusive,
};

use chrono::NaiveDate;
use sqlx::FromRow;

use super::{
    Catalogue,
    decisions_in_force::LogQuery,
    entry_rows::{in_scope, scoped},
    error::Result,
    kept_restrictions, normalized_copies,
};
use crate::{
    access::{
        AccessionDecisions, ContainerFacts, DeletedMail, Listing, PathDecision, PathRange, Policy,
        Scope, View, Viewpoint, drop_outdated_rules, follow_originals,
    },
    model::{
        Accession, Description, EntryId, Position, RawPath, VersionId, member_name::DELETED_MAIL,
    },
};

#[derive(FromRow)]
struct PathRangeRow {
    path: RawPath,
    position: Position,
    last: Position,
    is_clutter: bool,
    /// For a file listing: the folder whose files it names.
    folder: Option<RawPath>,
    is_mail_index: bool,
}

#[derive(FromRow)]
struct FolderSpan {
    position: Position,
    last: Position,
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
        let kept = self.kept_restrictions(&accession, id, &decisions).await?;
        decisions.keep(&kept, id);
        let deleted_mail = self.deleted_mail(id).await?;
        let mut ranges = self.path_ranges(&accession, id, &decisions, &deleted_mail).await?;
        let copies = normalized_copies::load(&catalogue.pool, id).await?;
        drop_outdated_rules(&mut ranges, &copies, &decisions);
        let containers = self.containers_above(&accession, id, &decisions, &deleted_mail).await?;
        let policy = Policy::from_decisions(&decisions, &ranges, &containers, &deleted_mail, day);
        let policy = follow_originals(policy, copies, &decisions, day);
        let mut scope = Scope::new(id, &policy, viewpoint.audience);
        if scope.hidden.contains(0) && viewpoint != Viewpoint::STAFF {
            return Ok(None);
        }

        let hidden = ranges.iter().filter(|range| scope.hidden.contains(*range.positions.start()));
        let copy_paths = policy.copies().iter().map(|copy| &copy.path);
        let ancestors = ancestor_ids(&accession, hidden.map(|range| &range.path).chain(copy_paths));
        self.hide_emptied_folders(&mut scope, &ancestors).await?;

        // The names of members are part of their container's content.
        if let Some(unreadable) =
            viewpoint.audience.lowest_denied().and_then(|it| policy.at_least(it))
        {
            scope.hidden =
                scope.hidden.union(&catalogue.containers().interiors(id, unreadable, 1).await?);
        }

        let is_unfiltered = scope.hidden.is_empty() && scope.included.is_empty();
        let mut tally = if is_unfiltered {
            version.tally
        } else {
            catalogue.listed_entries().tally(&scope).await?
        };
        let descriptions = catalogue.descriptions().merged(&accession, id).await?;
        let described = self.described_dates(&scope, &descriptions).await?;
        if !(is_unfiltered && scope.unreadable.is_empty() && described.is_empty()) {
            let positions = Vec::from_iter(described.keys().copied());
            let others = catalogue.readings().date_range(&scope, &positions).await?;
            tally.earliest = described.values().copied().chain(others.earliest).min();
            tally.latest = described.values().copied().chain(others.latest).max();
        }
        Ok(Some(View { accession, version, viewpoint, day, policy, scope, tally, descriptions }))
    }

    /// The dates that descriptions give the files that `scope` lists, in seconds since 1970.
    pub(crate) async fn described_dates(
        self,
        scope: &Scope,
        descriptions: &HashMap<EntryId, Description>,
    ) -> Result<HashMap<Position, i64>> {
        let dated =
            descriptions.iter().filter_map(|(&id, it)| Some((id, it.date()?.local_seconds())));
        let (ids, dates): (Vec<_>, Vec<_>) = dated.unzip();
        if ids.is_empty() {
            return Ok(HashMap::new());
        }
        let sql = concat!(
            "SELECT e.position, given.date FROM unnest($4, $5) given (id, date) JOIN entries e USING (id) WHERE",
            in_scope!(),
            "AND e.kind = 'file'"
        );
        let query = scoped::<(Position, i64)>(sql, scope).bind(ids).bind(dates);
        Ok(query.fetch_all(&self.catalogue.pool).await?.into_iter().collect())
    }

    /// See [`kept_restrictions::load`].
    pub(crate) async fn kept_restrictions(
        self,
        accession: &Accession,
        version: VersionId,
        current: &AccessionDecisions,
    ) -> Result<Vec<PathDecision>> {
        let connection = &mut *self.catalogue.pool.acquire().await?;
        kept_restrictions::load(connection, accession, version, current).await
    }

    async fn deleted_mail(self, version: VersionId) -> Result<Vec<DeletedMail>> {
        let query = sqlx::query_as(
            "SELECT path, position, last FROM entries
             WHERE version = $1 AND left_out = 'system clutter' AND kind = 'folder' AND parent = container",
        );
        let rows = query.bind(version).fetch_all(&self.catalogue.pool).await?;
        let folders = rows
            .into_iter()
            .map(|(path, first, last)| DeletedMail { path, positions: first..=last });
        Ok(folders.filter(|it| it.path.name() == DELETED_MAIL).collect())
    }

    /// Locates the paths of `decisions`, the texts of their bundles, and the file listings.
    async fn path_ranges(
        self,
        accession: &Accession,
        version: VersionId,
        decisions: &AccessionDecisions,
        deleted_mail: &[DeletedMail],
    ) -> Result<Vec<PathRange>> {
        let paths = decisions.iter().flat_map(|(path, _)| [Some(path.clone()), path.bundle_text()]);
        let ids: Vec<_> =
            paths.flatten().map(|path| EntryId::new(&accession.reference, &path)).collect();
        if ids.is_empty() && deleted_mail.is_empty() {
            return Ok(Vec::new());
        }
        let query = sqlx::query_as(
            "SELECT e.path, e.position, e.last, e.left_out IS NOT NULL AS is_clutter, l.folder,
                    l.is_mail_index IS TRUE AS is_mail_index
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
            listing: row.folder.map(|folder| Listing { folder, is_mail_index: row.is_mail_index }),
        };
        // A decision on the root applies even to a version that has no row for it.
        let root =
            PathRange { path: RawPath::root(), positions: 0..=0, is_clutter: false, listing: None };
        Ok(rows.into_iter().map(range).chain([root]).collect())
    }

    /// The files that lie above any path with a restriction, or above deleted mail.
    async fn containers_above(
        self,
        accession: &Accession,
        version: VersionId,
        decisions: &AccessionDecisions,
        deleted_mail: &[DeletedMail],
    ) -> Result<Vec<ContainerFacts>> {
        let restricted = decisions.iter().filter(|(_, entry)| entry.restricts());
        let ids = ancestor_ids(
            accession,
            restricted.map(|(path, _)| path).chain(deleted_mail.iter().map(|it| &it.path)),
        );
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let query = sqlx::query_as(
            "SELECT e.path, e.position, e.last > e.position AND (
                        SELECT failure IS NULL AND unread = '{}' FROM containers
                        WHERE (version, position) = ($1, e.position)) IS TRUE,
                    (SELECT reading ->> 'members' FROM derivatives WHERE (sha256, recipe) = (e.sha256, e.recipe))
                        IS DISTINCT FROM 'nothing'
             FROM entries e WHERE e.version = $1 AND e.id = ANY($2) AND e.kind = 'file'",
        );
        let rows = query.bind(version).bind(ids).fetch_all(&self.catalogue.pool).await?;
        let facts = |(path, position, is_fully_unpacked, shows_members)| ContainerFacts {
            path,
            position,
            is_fully_unpacked,
            shows_members,
        };
        Ok(rows.into_iter().map(facts).collect())
    }

    /// Hides those of `folders` in which nothing is left to list. Showing one as empty would be
    /// untrue, and its name may reveal what it holds.
    async fn hide_emptied_folders(self, scope: &mut Scope, folders: &[EntryId]) -> Result<()> {
        if folders.is_empty() {
            return Ok(());
        }
        let query = sqlx::query_as(
            "SELECT position, last FROM entries WHERE version = $1 AND id = ANY($2) AND position > 0 AND kind = 'folder'",
        );
        let folders: Vec<FolderSpan> =
            query.bind(scope.version).bind(folders).fetch_all(&self.catalogue.pool).await?;
        let listed =
            self.catalogue.listed_entries().first_in_each(scope, &spans_between(&folders)).await?;
        let is_emptied = |folder: &&FolderSpan| {
            let next = listed.partition_point(|&at| at <= folder.position);
            listed.get(next).is_none_or(|&at| at > folder.last)
        };
        let emptied = folders.iter().filter(is_emptied).map(|folder| folder.position..=folder.last);
        scope.hidden = scope.hidden.union(&emptied.collect());
        Ok(())
    }
}

fn ancestor_ids<'a>(
    accession: &Accession,
    paths: impl Iterator<Item = &'a RawPath>,
) -> Vec<EntryId> {
    let mut ancestors = HashSet::new();
    for path in paths {
        // A folder that is there already came with all those above it.
        let _ = path.ancestors().all(|folder| ancestors.insert(folder));
    }
    ancestors.iter().map(|path| EntryId::new(&accession.reference, path)).collect()
}

/// The positions between the starts and ends of `folders`, in order, without the folders' own. Each
/// span is wholly inside or outside each folder, so no entry is looked at twice however they nest.
fn spans_between(folders: &[FolderSpan]) -> Vec<RangeInclusive<Position>> {
    let starts: HashSet<Position> = folders.iter().map(|folder| folder.position).collect();
    let mut edges: Vec<_> = folders.iter().flat_map(|it| [it.position, it.last + 1]).collect();
    edges.sort_unstable();
    edges.dedup();
    let spans = edges.iter().zip(edges.iter().skip(1));
    let spans =
        spans.map(|(start, next)| start + Position::from(starts.contains(start))..=next - 1);
    spans.filter(|span| !span.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_end_where_any_folder_starts_or_ends() {
        let folders = [(1, 9), (2, 4), (6, 7), (12, 13)];
        let folders = folders.map(|(position, last)| FolderSpan { position, last });
        assert_eq!(spans_between(&folders), [3..=4, 5..=5, 7..=7, 8..=9, 10..=11, 13..=13]);
    }
}
