//! Where entries lie: the paths in a folder, and the other places that hold the same bytes.

use sqlx::FromRow;

use crate::{
    access::Spans,
    catalogue::{Catalogue, Result},
    model::{EntryId, Position, RawPath, Reference, VersionId},
};

/// A file in the latest or the published version of any accession.
#[derive(Debug, Clone, FromRow)]
pub struct Twin {
    pub reference: Reference,
    pub is_latest: bool,
    pub position: Position,
    pub id: EntryId,
    pub path: RawPath,
    pub is_clutter: bool,
}

impl Catalogue {
    /// The paths directly inside `folder`, listed or not.
    pub async fn paths_in(&self, version: VersionId, folder: EntryId) -> Result<Vec<RawPath>> {
        let sql = "SELECT path FROM entries WHERE version = $1
                   AND parent = (SELECT position FROM entries WHERE (id, version) = ($2, $1))";
        sqlx::query_scalar(sql).bind(version).bind(folder).fetch_all(&self.pool).await
    }

    /// Up to `limit` files, outside `ignored`, with the same bytes as one at `positions`.
    /// Empty files are no copies of each other.
    pub async fn twins(
        &self,
        version: VersionId,
        positions: &Spans,
        ignored: &Spans,
        limit: i64,
    ) -> Result<Vec<Twin>> {
        let (firsts, lasts): (Vec<_>, Vec<_>) = positions.iter().map(|s| s.into_inner()).unzip();
        let query = sqlx::query_as(
            "SELECT a.reference, t.version = a.latest AS is_latest, t.position, t.id, t.path,
                    t.left_out IS NOT NULL AS is_clutter
             FROM entries t JOIN versions v ON v.id = t.version
             JOIN accessions a ON a.id = v.accession AND t.version IN (a.latest, a.published)
             WHERE t.sha256 IN (
                     SELECT e.sha256 FROM unnest($2, $3) s (first, last) JOIN entries e
                     ON e.version = $1 AND e.position BETWEEN s.first AND s.last WHERE e.size > 0)
               AND NOT (t.version = $1 AND t.position <@ $4)
               AND (t.left_out IS NULL OR t.left_out = 'system clutter')
             ORDER BY t.version <> $1, 1, 2 DESC, 3 LIMIT $5",
        );
        let query = query.bind(version).bind(firsts).bind(lasts).bind(ignored).bind(limit);
        query.fetch_all(&self.pool).await
    }
}
