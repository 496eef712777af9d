//! The bare shape of things: which accessions there are, and where an accession's entries lie.

use std::ops::RangeInclusive;

use crate::{
    access::{Scope, Viewpoint},
    catalogue::{
        Catalogue, Result,
        entries::{in_scope, scoped},
    },
    model::{Entry, Position, Reference},
};

impl Catalogue {
    /// Those that `viewpoint` may know of.
    pub async fn visible_references(&self, viewpoint: Viewpoint) -> Result<Vec<Reference>> {
        let sql = match (viewpoint == Viewpoint::STAFF, viewpoint.drafts) {
            (true, _) => "SELECT reference FROM accessions WHERE latest IS NOT NULL",
            (false, true) => "SELECT reference FROM unclosed_accessions WHERE latest IS NOT NULL",
            (false, false) => {
                "SELECT reference FROM unclosed_accessions WHERE published IS NOT NULL"
            }
        };
        sqlx::query_scalar(sql).fetch_all(&self.pool).await
    }

    /// The listed entries at `positions` in tree order, with only their id, place, path and kind.
    pub async fn skeleton(
        &self,
        scope: &Scope,
        positions: RangeInclusive<Position>,
    ) -> Result<Vec<Entry>> {
        let sql = concat!(
            "SELECT e.id, e.position, e.last, e.path, e.kind FROM entries e WHERE",
            in_scope!(),
            "AND e.position BETWEEN $4 AND $5 ORDER BY e.position"
        );
        let query = scoped(sql, scope).bind(positions.start()).bind(positions.end());
        let entry = |(id, position, last, path, kind)| Entry {
            last,
            ..Entry::new(id, position, path, kind)
        };
        Ok(query.fetch_all(&self.pool).await?.into_iter().map(entry).collect())
    }
}
