//! The released module `catalogue::search`, and the methods that search.

use std::ops::RangeInclusive;

#[doc(hidden)]
pub use crate::catalogue::text_search::ChunkKey as Spot;
#[doc(hidden)]
pub use crate::catalogue::text_search::TsQuery as Pattern;
use crate::{
    access::{Permit, Scope},
    catalogue::{Catalogue, ChunkKey, Result, TextChunk, TsQuery},
    model::{Position, VersionId},
};

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct Stretch {
    #[sqlx(flatten)]
    pub spot: ChunkKey,
    pub body: String,
}

impl Stretch {
    fn from_chunk(TextChunk { key, body }: TextChunk) -> Self {
        Self { spot: key, body }
    }
}

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn holding(&self, scope: &Scope, pattern: &TsQuery) -> Result<[Vec<Position>; 2]> {
        self.text_search().matching_entries(scope, pattern).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn stretches(
        &self,
        scope: &Scope,
        files: &[Position],
        pattern: &TsQuery,
        after: ChunkKey,
        limits: [i32; 2],
    ) -> Result<Vec<Stretch>> {
        let chunks =
            self.text_search().matching_chunks(scope, files, pattern, after, limits).await?;
        Ok(chunks.into_iter().map(Stretch::from_chunk).collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn pages_holding(
        &self,
        permit: &Permit,
        pattern: &TsQuery,
        pages: RangeInclusive<i32>,
        limit: i32,
    ) -> Result<Vec<(i32, String)>> {
        self.text_search().matching_pages(permit, pattern, pages, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn words_starting(
        &self,
        scope: &Scope,
        within: RangeInclusive<Position>,
        prefix: &str,
        limit: i32,
    ) -> Result<Vec<String>> {
        self.text_search().autocomplete(scope, within, prefix, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn with_word(
        &self,
        version: VersionId,
        word: &str,
        is_stem: bool,
    ) -> Result<Vec<Position>> {
        self.text_search().unscoped_entries_with_word(version, word, is_stem).await
    }
}
