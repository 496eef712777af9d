//! Folders and accessions as the public pages list them. Each list is read once and kept until its
//! view changes, so the last page of a huge folder costs no more than the first.

use std::{collections::HashMap, ops::RangeInclusive, sync::Arc};

use anyhow::Result;
use chrono::{NaiveDate, Utc};
use quick_cache::{Weighter, sync::Cache};

use super::Archive;
use crate::{
    access::{Level, Perspective, View},
    model::{
        Description, Entry, EntryId, Position, RawPath, Record, Reference, Still, natural_key,
    },
};

/// How many entries from a folder's start may supply its picture.
const COVER_CHOICE: i64 = 24;

/// What a folder lists directly.
#[derive(Debug, Default)]
pub struct Listing {
    /// Each with how many entries it lists directly.
    pub folders: Vec<(Entry, u64)>,
    pub files: Vec<Position>,
}

/// The accessions that somebody may know of, in natural order, each with its description.
pub type Holdings = Vec<(Reference, Description)>;

pub struct Listings {
    folders: Cache<(String, Position), Arc<Listing>, ByBytes>,
    covers: Cache<(String, Position), Option<Arc<Record>>>,
    holdings: Cache<(i64, Perspective, NaiveDate), Arc<Holdings>>,
}

#[derive(Clone)]
struct ByBytes;

impl<K> Weighter<K, Arc<Listing>> for ByBytes {
    fn weight(&self, _: &K, listing: &Arc<Listing>) -> u64 {
        (256 + 512 * listing.folders.len() + size_of_val(&*listing.files)) as u64
    }
}

impl Default for Listings {
    fn default() -> Self {
        Self {
            // Few items are expected, which keeps it in one shard that the largest listing fits.
            folders: Cache::with_weighter(32, 96 << 20, ByBytes),
            covers: Cache::new(8192),
            holdings: Cache::new(8),
        }
    }
}

impl Archive {
    pub async fn listing(&self, view: &View, folder: Position) -> Result<Arc<Listing>> {
        let load = async {
            let (folders, files) = tokio::try_join!(
                self.catalogue.folders_in(&view.scope, folder),
                self.catalogue.files_in(&view.scope, folder),
            )?;
            Ok(Arc::new(Listing { folders, files }))
        };
        self.listings.folders.get_or_insert_async(&(view.key(), folder), load).await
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
        let records = self.catalogue.records_by_id(view.version.id, &ids).await?;
        Ok(records.into_iter().map(|record| record.entry).collect())
    }

    /// A file `within` a folder that can stand for it in a list, where no notice has been accepted.
    pub async fn cover(
        &self,
        view: &View,
        within: RangeInclusive<Position>,
    ) -> Result<Option<Arc<Record>>> {
        let key = (view.key(), *within.start());
        let load = async {
            let first = self.catalogue.records(&view.scope, within, COVER_CHOICE).await?;
            let is_open_file = |record: &Record| {
                record.entry.digest.is_some()
                    && view.policy.level(record.entry.position) == Level::Open
            };
            let demerit = |record: &Record| match record.derivative.still {
                Still::Drawn { .. } => u8::from(!record.derivative.native),
                Still::Typeset { .. } => 2,
                Still::Card => 3,
            };
            Ok(first.into_iter().filter(is_open_file).min_by_key(demerit).map(Arc::new))
        };
        self.listings.covers.get_or_insert_async(&key, load).await
    }

    pub(crate) async fn known_holdings(&self, perspective: Perspective) -> Result<Arc<Holdings>> {
        let key = (self.clock().await?, perspective, Utc::now().date_naive());
        let load = async {
            let mut references = self.known_references(perspective).await?;
            references.sort_by_cached_key(|reference| natural_key(reference.as_str().as_bytes()));
            let names: Vec<_> = references.iter().map(Reference::as_str).collect();
            let roots: Vec<_> =
                references.iter().map(|r| EntryId::new(r, &RawPath::root())).collect();
            let mut described: HashMap<EntryId, Description> = HashMap::new();
            for (root, layer) in
                self.catalogue.root_descriptions(&names, &roots, perspective.usual.drafts).await?
            {
                described.entry(root).or_default().overlay(layer);
            }
            if let Some(root) = perspective.previewed
                && let Some((view, _)) = self.find_entry(root, perspective).await?
            {
                described.insert(root, view.description(root).cloned().unwrap_or_default());
            }
            let descriptions = roots.iter().map(|root| described.remove(root).unwrap_or_default());
            Ok(Arc::new(references.into_iter().zip(descriptions).collect()))
        };
        self.listings.holdings.get_or_insert_async(&key, load).await
    }
}
