//! The released methods for entries.

use std::ops::RangeInclusive;

use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};

use crate::{
    access::{Scope, Spans},
    catalogue::{Catalogue, Duplicate, EntryFacts, Result},
    model::{AccessionId, Digest, Entry, EntryId, Position, RawPath, Record, VersionId},
};

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn records_by_id(&self, version: VersionId, ids: &[EntryId]) -> Result<Vec<Record>> {
        self.entries().by_id(version, ids).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn all_records_at(
        &self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<Vec<Record>> {
        self.entries().at_positions(version, positions).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn all_records(
        &self,
        version: VersionId,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Record>> {
        self.entries().list(version, from, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn paths_in(&self, version: VersionId, folder: EntryId) -> Result<Vec<RawPath>> {
        self.entries().child_paths(version, folder).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn paths_at(
        &self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<Vec<(Position, RawPath, Option<Digest>)>> {
        self.entries().paths_at(version, positions).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn end_of(&self, version: VersionId) -> Result<Position> {
        self.entries().end_position(version).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn twins(
        &self,
        version: VersionId,
        positions: &Spans,
        ignored: &Spans,
        limit: i64,
    ) -> Result<Vec<Duplicate>> {
        self.entries().duplicates(version, positions, ignored, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn survey(&self, version: VersionId, patterns: i64) -> BoxStream<'_, Result<EntryFacts>> {
        self.entries().stream_facts(version, patterns).map_ok(|row| row.facts).boxed()
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn reidentify(
        &self,
        accession: AccessionId,
        version: VersionId,
        entries: &[Entry],
    ) -> Result<()> {
        self.entries().replace(accession, version, entries).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn records(
        &self,
        scope: &Scope,
        positions: RangeInclusive<Position>,
        limit: i64,
    ) -> Result<Vec<Record>> {
        self.listed_entries().in_range(scope, positions, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn records_at(&self, scope: &Scope, positions: &[Position]) -> Result<Vec<Record>> {
        self.listed_entries().at_positions(scope, positions).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn children(
        &self,
        scope: &Scope,
        folder: Position,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Record>> {
        self.listed_entries().children(scope, folder, from, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn files_in(&self, scope: &Scope, folder: Position) -> Result<Vec<Position>> {
        self.listed_entries().child_files(scope, folder).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn folders_in(&self, scope: &Scope, folder: Position) -> Result<Vec<(Entry, u64)>> {
        self.listed_entries().child_folders(scope, folder).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn first_leaf(
        &self,
        scope: &Scope,
        within: RangeInclusive<Position>,
    ) -> Result<Option<EntryId>> {
        self.listed_entries().first_leaf(scope, within).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn skeleton(
        &self,
        scope: &Scope,
        positions: RangeInclusive<Position>,
    ) -> Result<Vec<Entry>> {
        self.listed_entries().skeleton(scope, 0, positions).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn places(&self, scope: &Scope, ids: &[EntryId]) -> Result<Vec<(EntryId, Position)>> {
        self.listed_entries().positions_of(scope, ids).await
    }
}
