//! The lists that pages show: a folder's children, its cover picture, and the accessions. Each is
//! cached until its view changes, so the last page of a huge folder costs no more than the first.

mod holdings;

use std::{ops::RangeInclusive, sync::Arc};

use chrono::NaiveDate;
pub(crate) use holdings::AccessionRow;
pub use holdings::Holdings;
use quick_cache::{Weighter, sync::Cache};

use super::{accessions::Accessions, error::Result, views::Views};
use crate::{
    access::{CallerViewpoint, Level, View},
    catalogue::Catalogue,
    config::ServingConfig,
    load::{CacheStats, MeteredCache, QueueLimits, QueueStats, WorkQueue},
    model::{Entry, EntryId, Position, RawPath, Record, Still},
};

/// How many entries from a folder's start are considered for its cover.
const COVER_CANDIDATES: i64 = 24;

/// A page makes up to four queries at once, so the queue is that many times as long.
const QUERIES_PER_PAGE: usize = 4;
const CONCURRENT_QUERIES: usize = 4;

/// A folder's listed children.
#[derive(Debug, Default)]
pub struct FolderListing {
    /// Each with the number of its own listed children.
    pub folders: Vec<(Entry, u64)>,
    pub files: Vec<Position>,
}

pub(crate) struct Browse {
    catalogue: Catalogue,
    accessions: Arc<Accessions>,
    views: Arc<Views>,
    queue: WorkQueue,
    first_canvases: Cache<(String, Position), Option<EntryId>>,
    folders: MeteredCache<(String, Position), Arc<FolderListing>, ListingWeighter>,
    covers: Cache<(String, Position), Option<Arc<Record>>>,
    holdings: Cache<(i64, CallerViewpoint, NaiveDate), Arc<Holdings>>,
}

#[derive(Clone)]
struct ListingWeighter;

impl<K> Weighter<K, Arc<FolderListing>> for ListingWeighter {
    fn weight(&self, _: &K, listing: &Arc<FolderListing>) -> u64 {
        (256 + 512 * listing.folders.len() + size_of_val(&*listing.files)) as u64
    }
}

impl Browse {
    pub(super) fn new(
        config: &ServingConfig,
        catalogue: &Catalogue,
        accessions: &Arc<Accessions>,
        views: &Arc<Views>,
    ) -> Self {
        let limits = QueueLimits::new(CONCURRENT_QUERIES, config);
        let limits = QueueLimits { waiting: limits.waiting * QUERIES_PER_PAGE, ..limits };
        Self {
            queue: WorkQueue::new("browse", limits),
            first_canvases: Cache::new(8192),
            catalogue: catalogue.clone(),
            accessions: Arc::clone(accessions),
            views: Arc::clone(views),
            folders: MeteredCache::unsharded("folders", 32, 96 << 20, ListingWeighter),
            covers: Cache::new(8192),
            holdings: Cache::new(8),
        }
    }

    pub(super) fn queue_stats(&self) -> QueueStats {
        self.queue.stats()
    }

    pub(super) fn cache_stats(&self) -> CacheStats {
        self.folders.stats()
    }

    pub async fn list_folder(&self, view: &View, folder: Position) -> Result<Arc<FolderListing>> {
        let load = async {
            let _turn = self.queue.acquire().await?;
            let entries = self.catalogue.listed_entries();
            let scope = entries.narrow_to_folder(&view.scope, folder).await?;
            let folders = entries.child_folders(&scope, folder).await?;
            let files = entries.child_files(&scope, folder).await?;
            Ok(Arc::new(FolderListing { folders, files }))
        };
        self.folders.get_or_insert_async(&(view.cache_key(), folder), load).await
    }

    /// Those entries at `positions` that the view lists, in tree order.
    pub async fn listed_records(&self, view: &View, positions: &[Position]) -> Result<Vec<Record>> {
        let _turn = self.queue.acquire().await?;
        Ok(self.catalogue.listed_entries().at_positions(&view.scope, positions).await?)
    }

    /// The first listed entry at or inside `entry` that has a Canvas.
    pub async fn first_with_canvas(&self, view: &View, entry: &Entry) -> Result<Option<EntryId>> {
        let load = async {
            let _turn = self.queue.acquire().await?;
            let within = entry.position..=entry.last;
            Ok(self.catalogue.listed_entries().first_leaf(&view.scope, within).await?)
        };
        self.first_canvases.get_or_insert_async(&(view.cache_key(), entry.position), load).await
    }

    /// The root and the `nearest` folders above a listed entry, outermost first.
    pub async fn folders_above(
        &self,
        view: &View,
        entry: &Entry,
        nearest: usize,
    ) -> Result<Vec<Entry>> {
        let root = entry.parent.map(|_| RawPath::root());
        let paths = entry.path.ancestors().take(nearest).chain(root);
        let ids: Vec<_> =
            paths.map(|path| EntryId::new(&view.accession.reference, &path)).collect();
        let _turn = self.queue.acquire().await?;
        let records = self.catalogue.entries().by_id(view.version.id, &ids).await?;
        Ok(records.into_iter().map(|record| record.entry).collect())
    }

    /// A file `within` a folder whose thumbnail can represent it. The file is open, because a list
    /// is shown before any advisory is accepted.
    pub async fn cover(
        &self,
        view: &View,
        within: RangeInclusive<Position>,
    ) -> Result<Option<Arc<Record>>> {
        let key = (view.cache_key(), *within.start());
        let load = async {
            let _turn = self.queue.acquire().await?;
            let candidates = self
                .catalogue
                .listed_entries()
                .in_range(&view.scope, within, COVER_CANDIDATES)
                .await?;
            let is_open_file = |record: &Record| {
                record.entry.digest.is_some()
                    && view.policy.level(record.entry.position) == Level::Open
            };
            let rank = |record: &Record| match record.derivative.still {
                Still::Drawn { .. } => u8::from(!record.derivative.native),
                Still::Typeset { .. } => 2,
                Still::Card => 3,
            };
            Ok(candidates.into_iter().filter(is_open_file).min_by_key(rank).map(Arc::new))
        };
        self.covers.get_or_insert_async(&key, load).await
    }
}
