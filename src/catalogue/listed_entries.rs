//! The rows of `entries` that a [`Scope`] lists. Each query applies the scope itself, so none
//! returns an entry that is hidden from its audience.

use std::{borrow::Cow, ops::RangeInclusive};

use sqlx::{FromRow, PgPool, types::Json};

use super::{
    entry_rows::{entry_columns, in_scope, scoped, scoped_scalar, select_records},
    error::Result,
    readings::reading_summary,
};
use crate::{
    access::Scope,
    model::{Entry, EntryId, EntryKind, Position, RawPath, ReadingSummary, Record, Tally},
};

/// Sending this many ranges with a query costs about as much as one more query.
const FEW_RANGES: usize = 200;

/// Returned by `Catalogue::listed_entries`.
#[derive(Clone, Copy)]
pub(crate) struct ListedEntries<'a> {
    pub(super) pool: &'a PgPool,
}

impl ListedEntries<'_> {
    /// Up to `limit` of the entries at `positions`, in tree order.
    pub(crate) async fn in_range(
        self,
        scope: &Scope,
        positions: RangeInclusive<Position>,
        limit: i64,
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE",
            in_scope!(),
            "AND e.position BETWEEN $4 AND $5 ORDER BY e.position LIMIT $6"
        );
        let scope = scope.narrowed_to(&positions);
        let query = scoped(sql, &scope).bind(positions.start()).bind(positions.end());
        query.bind(limit).fetch_all(self.pool).await
    }

    /// The entries at `positions` that lie directly in `top`, a container or the root. They come in
    /// tree order, with what their Canvases need besides.
    pub(crate) async fn with_summaries(
        self,
        scope: &Scope,
        top: Position,
        positions: RangeInclusive<Position>,
    ) -> Result<Vec<(Record, ReadingSummary)>> {
        #[derive(FromRow)]
        struct SummarisedRow {
            #[sqlx(flatten)]
            record: Record,
            #[sqlx(json(nullable))]
            summary: Option<ReadingSummary>,
        }
        let sql = concat!(
            "SELECT ",
            entry_columns!(),
            ", d.* FROM entries e LEFT JOIN LATERAL (SELECT facts,",
            reading_summary!(),
            "AS summary FROM derivatives WHERE (sha256, recipe) = (e.sha256, e.recipe) LIMIT 1) d ON true WHERE",
            in_scope!(),
            "AND e.position BETWEEN $4 AND $5 AND coalesce(e.container, 0) = $6 ORDER BY e.position"
        );
        let scope = scope.narrowed_to(&positions);
        let query = scoped(sql, &scope).bind(positions.start()).bind(positions.end()).bind(top);
        let rows: Vec<SummarisedRow> = query.fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.record, row.summary.unwrap_or_default())).collect())
    }

    /// The entries at `positions`, in tree order.
    pub(crate) async fn at_positions(
        self,
        scope: &Scope,
        positions: &[Position],
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE",
            in_scope!(),
            "AND e.position = ANY($4) ORDER BY e.position"
        );
        scoped(sql, &scope.narrowed_to_each(positions)).bind(positions).fetch_all(self.pool).await
    }

    /// A scope for queries about what is inside `folder`. See [`Scope::narrowed_to`].
    pub(crate) async fn narrow_to_folder(
        self,
        scope: &Scope,
        folder: Position,
    ) -> Result<Cow<'_, Scope>> {
        if scope.range_count() <= FEW_RANGES {
            return Ok(Cow::Borrowed(scope));
        }
        let query =
            sqlx::query_scalar("SELECT last FROM entries WHERE (version, position) = ($1, $2)");
        let last = query.bind(scope.version).bind(folder).fetch_optional(self.pool).await?;
        Ok(Cow::Owned(scope.narrowed_to(&(folder..=last.unwrap_or(Position::MAX)))))
    }

    /// Up to `limit` of the entries directly inside `folder`, from position `from` on.
    pub(crate) async fn children(
        self,
        scope: &Scope,
        folder: Position,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE",
            in_scope!(),
            "AND e.parent = $4 AND e.position >= $5 ORDER BY e.position LIMIT $6"
        );
        scoped(sql, scope).bind(folder).bind(from).bind(limit).fetch_all(self.pool).await
    }

    /// The positions of the files directly inside `folder`, in order.
    pub(crate) async fn child_files(
        self,
        scope: &Scope,
        folder: Position,
    ) -> Result<Vec<Position>> {
        let sql = concat!(
            "SELECT ARRAY(SELECT e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.parent = $4 AND e.kind = 'file' ORDER BY e.position)"
        );
        scoped_scalar(sql, scope).bind(folder).fetch_one(self.pool).await
    }

    /// The folders directly inside `folder`, each with the number of its own listed children.
    pub(crate) async fn child_folders(
        self,
        scope: &Scope,
        folder: Position,
    ) -> Result<Vec<(Entry, u64)>> {
        #[derive(FromRow)]
        struct FolderRow {
            id: EntryId,
            position: Position,
            last: Position,
            path: RawPath,
            children: i64,
        }
        let sql = concat!(
            "SELECT f.*, (SELECT count(*) FROM entries e WHERE",
            in_scope!(),
            "AND e.parent = f.position) AS children
             FROM (SELECT e.id, e.position, e.last, e.path FROM entries e WHERE",
            in_scope!(),
            "AND e.parent = $4 AND e.kind = 'folder') f ORDER BY f.position"
        );
        let rows = scoped(sql, scope).bind(folder).fetch_all(self.pool).await?;
        let folder = |FolderRow { id, position, last, path, children }| {
            let entry = Entry { last, ..Entry::new(id, position, path, EntryKind::Folder) };
            (entry, children.cast_unsigned())
        };
        Ok(rows.into_iter().map(folder).collect())
    }

    /// The first entry `within` that is a file or has no listed children, and so has a Canvas.
    pub(crate) async fn first_leaf(
        self,
        scope: &Scope,
        within: RangeInclusive<Position>,
    ) -> Result<Option<EntryId>> {
        let sql = concat!(
            "SELECT id FROM (SELECT e.id, e.position, e.last, e.kind, lead(e.position) OVER (ORDER BY e.position) AS next
                 FROM entries e WHERE",
            in_scope!(),
            "AND e.position BETWEEN $4 AND $5) e WHERE kind = 'file' OR next IS NULL OR next > last ORDER BY position LIMIT 1"
        );
        let scope = scope.narrowed_to(&within);
        let query = scoped_scalar(sql, &scope).bind(within.start()).bind(within.end());
        query.fetch_optional(self.pool).await
    }

    /// The same entries as [`Self::with_summaries`], with only `id`, `position`, `last`, `path` and
    /// `kind` filled in.
    pub(crate) async fn skeleton(
        self,
        scope: &Scope,
        top: Position,
        positions: RangeInclusive<Position>,
    ) -> Result<Vec<Entry>> {
        #[derive(FromRow)]
        struct SkeletonRow {
            id: EntryId,
            position: Position,
            last: Position,
            path: RawPath,
            kind: EntryKind,
        }
        let sql = concat!(
            "SELECT e.id, e.position, e.last, e.path, e.kind FROM entries e WHERE",
            in_scope!(),
            "AND e.position BETWEEN $4 AND $5 AND coalesce(e.container, 0) = $6 ORDER BY e.position"
        );
        let scope = scope.narrowed_to(&positions);
        let query = scoped(sql, &scope).bind(positions.start()).bind(positions.end()).bind(top);
        let entry = |SkeletonRow { id, position, last, path, kind }| Entry {
            last,
            ..Entry::new(id, position, path, kind)
        };
        Ok(query.fetch_all(self.pool).await?.into_iter().map(entry).collect())
    }

    /// For each of `containers` in which something is listed: its position, the first such entry,
    /// and how many lie directly in it, counted up to `limit`.
    pub(crate) async fn members_in_each(
        self,
        scope: &Scope,
        containers: &[RangeInclusive<Position>],
        limit: i64,
    ) -> Result<Vec<(Position, EntryId, i64)>> {
        let Some((first, last)) = containers.first().zip(containers.last()) else {
            return Ok(Vec::new());
        };
        let sql = concat!(
            "SELECT c.position, (array_agg(e.id ORDER BY e.position))[1], count(*)
             FROM unnest($4, $5) c (position, last), LATERAL (SELECT e.id, e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.position BETWEEN c.position + 1 AND c.last AND e.container = c.position
                 ORDER BY e.position LIMIT $6) e GROUP BY c.position"
        );
        let scope = scope.narrowed_to(&(*first.start()..=*last.end()));
        let (positions, lasts): (Vec<_>, Vec<_>) =
            containers.iter().cloned().map(RangeInclusive::into_inner).unzip();
        scoped(sql, &scope).bind(positions).bind(lasts).bind(limit).fetch_all(self.pool).await
    }

    /// Those of `ids` that are listed, with their positions.
    pub(crate) async fn positions_of(
        self,
        scope: &Scope,
        ids: &[EntryId],
    ) -> Result<Vec<(EntryId, Position)>> {
        #[derive(FromRow)]
        struct PositionRow {
            id: EntryId,
            position: Position,
        }
        let sql = concat!(
            "SELECT e.id, e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.id = ANY($4)"
        );
        let rows: Vec<PositionRow> = scoped(sql, scope).bind(ids).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.id, row.position)).collect())
    }

    /// The first listed position in each of `ranges` that has one, in the order of the ranges.
    pub(super) async fn first_in_each(
        self,
        scope: &Scope,
        ranges: &[RangeInclusive<Position>],
    ) -> Result<Vec<Position>> {
        let sql = concat!(
            "SELECT ARRAY(SELECT e.position FROM unnest($4, $5) WITH ORDINALITY r (first, last, n), LATERAL (
                 SELECT e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.position BETWEEN r.first AND r.last ORDER BY e.position LIMIT 1) e ORDER BY r.n)"
        );
        let (firsts, lasts): (Vec<_>, Vec<_>) =
            ranges.iter().cloned().map(RangeInclusive::into_inner).unzip();
        scoped_scalar(sql, scope).bind(firsts).bind(lasts).fetch_one(self.pool).await
    }

    /// Without members, or the range of dates.
    pub(super) async fn tally(self, scope: &Scope) -> Result<Tally> {
        let sql = concat!(
            "SELECT jsonb_build_object(
                 'files', count(*) FILTER (WHERE kind = 'file'),
                 'folders', count(*) FILTER (WHERE kind = 'folder' AND position > 0),
                 'bytes', coalesce(sum(size) FILTER (WHERE kind = 'file'), 0))
             FROM entries e WHERE container IS NULL AND",
            in_scope!()
        );
        scoped_scalar(sql, scope).fetch_one(self.pool).await.map(|Json(tally)| tally)
    }
}
