//! The queries behind the public pages.

use std::ops::RangeInclusive;

use sqlx::types::Json;

use super::{
    Catalogue, Result,
    entries::{in_scope, scoped, select_records},
};
use crate::{
    access::Scope,
    model::{Description, Entry, EntryId, EntryKind, Position, Record},
};

impl Catalogue {
    /// The listed entries at `positions`, in the order of the tree.
    pub async fn records_at(&self, scope: &Scope, positions: &[Position]) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE",
            in_scope!(),
            "AND e.position = ANY($4) ORDER BY e.position"
        );
        scoped(sql, scope).bind(positions).fetch_all(&self.pool).await
    }

    /// The positions of the listed files directly inside `folder`, in order.
    pub async fn files_in(&self, scope: &Scope, folder: Position) -> Result<Vec<Position>> {
        let sql = concat!(
            "SELECT ARRAY(SELECT e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.parent = $4 AND e.kind = 'file' ORDER BY e.position)"
        );
        scoped(sql, scope).bind(folder).fetch_one(&self.pool).await.map(|(files,)| files)
    }

    /// The listed folders directly inside `folder`, each with how many entries it lists directly.
    pub async fn folders_in(&self, scope: &Scope, folder: Position) -> Result<Vec<(Entry, u64)>> {
        let sql = concat!(
            "SELECT f.*, (SELECT count(*) FROM entries e WHERE",
            in_scope!(),
            "AND e.parent = f.position) FROM (SELECT e.id, e.position, e.last, e.path FROM entries e WHERE",
            in_scope!(),
            "AND e.parent = $4 AND e.kind = 'folder') f ORDER BY f.position"
        );
        let rows = scoped(sql, scope).bind(folder).fetch_all(&self.pool).await?;
        let folder = |(id, position, last, path, items): (_, _, _, _, i64)| {
            let entry = Entry { last, ..Entry::new(id, position, path, EntryKind::Folder) };
            (entry, items.cast_unsigned())
        };
        Ok(rows.into_iter().map(folder).collect())
    }

    /// The first listed entry `within` that has nothing listed in it, and so has a Canvas.
    pub async fn first_leaf(
        &self,
        scope: &Scope,
        within: RangeInclusive<Position>,
    ) -> Result<Option<EntryId>> {
        let sql = concat!(
            "SELECT id FROM (SELECT e.id, e.position, e.last, lead(e.position) OVER (ORDER BY e.position) AS next
                 FROM entries e WHERE",
            in_scope!(),
            "AND e.position BETWEEN $4 AND $5) e WHERE next IS NULL OR next > last ORDER BY position LIMIT 1"
        );
        let query = scoped(sql, scope).bind(within.start()).bind(within.end());
        Ok(query.fetch_optional(&self.pool).await?.map(|(id,)| id))
    }

    /// The descriptions of the accessions with these `roots`, in the order in which they are laid
    /// over each other.
    pub async fn root_descriptions(
        &self,
        references: &[&str],
        roots: &[EntryId],
        drafts: bool,
    ) -> Result<Vec<(EntryId, Description)>> {
        let query = sqlx::query_as(
            "WITH roots AS (
                 SELECT a.id, CASE WHEN $3 THEN latest ELSE published END AS version, root
                 FROM unnest($1::text[], $2) given (reference, root) JOIN accessions a USING (reference))
             SELECT root, description, 0::bigint FROM roots r
                 JOIN descriptions d ON (d.version, d.entry) = (r.version, r.root)
             UNION ALL SELECT root, decision -> 'value', d.id FROM roots r
                 JOIN live_decisions d ON (d.accession, d.topic, d.entry) = (r.id, 'description', r.root)
             ORDER BY 3",
        );
        let layers: Vec<(EntryId, Json<Description>, i64)> =
            query.bind(references).bind(roots).bind(drafts).fetch_all(&self.pool).await?;
        Ok(layers.into_iter().map(|(root, Json(layer), _)| (root, layer)).collect())
    }
}
