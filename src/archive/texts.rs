//! The text surrogate: a file's extracted text, with a form feed between pages. Also the lines
//! and boxes of its OCR text. Never hidden text.

use bytes::Bytes;
use quick_cache::Weighter;

use super::{error::Result, mail::AttachedLine};
use crate::{
    access::Permit,
    catalogue::Catalogue,
    config::ServingConfig,
    iiif::CanvasId,
    load::{CacheStats, MeteredCache, QueueLimits, QueueStats, WorkQueue},
    model::{AccessionId, Digest, Entry, ReadingSummary, Recipe, RecognisedPage, Record},
};

const CACHE_BYTES: u64 = 32 << 20;
const CONCURRENT_READS: usize = 2;

/// A retry changes the text of a recipe, and with it the accession's revision.
#[derive(Clone, PartialEq, Eq, Hash)]
struct TextKey {
    digest: Digest,
    recipe: Option<Recipe>,
    accession: AccessionId,
    revision: i64,
    attached: Option<AttachedLine>,
}

pub(crate) struct Texts {
    catalogue: Catalogue,
    queue: WorkQueue,
    cache: MeteredCache<TextKey, Bytes, TextWeighter>,
}

impl Texts {
    pub(super) fn new(config: &ServingConfig, catalogue: &Catalogue) -> Self {
        Self {
            catalogue: catalogue.clone(),
            queue: WorkQueue::new("texts", QueueLimits::new(CONCURRENT_READS, config)),
            cache: MeteredCache::unsharded("texts", 1024, CACHE_BYTES, TextWeighter),
        }
    }

    pub async fn read(&self, permit: &Permit) -> Result<String> {
        self.read_with(permit, AttachedLine::load(&self.catalogue, permit).await?.as_ref()).await
    }

    async fn read_with(&self, permit: &Permit, attached: Option<&AttachedLine>) -> Result<String> {
        let Some(recipe) = &permit.record().entry.recipe else { return Ok(String::new()) };
        let mut text = String::new();
        let mut page = 1;
        for chunk in self.catalogue.texts().chunks(permit.digest(), recipe).await? {
            text.extend((page..chunk.page).map(|_| "\n\u{C}"));
            text.push_str(&chunk.body);
            page = chunk.page;
        }
        if let Some(line) = attached {
            line.insert_into(&mut text);
        }
        Ok(text)
    }

    /// As [`Self::read`], for a request: it waits for a turn, and all readers share the bytes.
    pub async fn read_shared(&self, permit: &Permit) -> Result<Bytes> {
        let accession = &permit.view().accession;
        let key = TextKey {
            digest: permit.digest(),
            recipe: permit.record().entry.recipe.clone(),
            accession: accession.id,
            revision: accession.revision,
            attached: AttachedLine::load(&self.catalogue, permit).await?,
        };
        let read = async {
            let _turn = self.queue.acquire().await?;
            let text = self.read_with(permit, key.attached.as_ref()).await?;
            Ok(text.into_boxed_str().into_boxed_bytes().into())
        };
        self.cache.get_or_insert_async(&key, read).await
    }

    /// What goes into the file's Canvas besides its record.
    pub async fn summary(&self, entry: &Entry) -> Result<ReadingSummary> {
        Ok(self.catalogue.readings().summary(entry).await?)
    }

    /// What OCR found in the picture that `canvas` paints, in that picture's pixels.
    pub async fn recognised_on(
        &self,
        permit: &Permit,
        canvas: CanvasId,
    ) -> Result<Option<RecognisedPage>> {
        let Record { entry, derivative } = permit.record();
        let page = match canvas {
            CanvasId::Page(_, page) if derivative.pages.is_some() => page.get(),
            CanvasId::Entry(_) if derivative.still_is_first_page() => 1,
            _ => return Ok(None),
        };
        let Some(recipe) = &entry.recipe else { return Ok(None) };
        Ok(self.catalogue.ocr_pages().screened(permit.digest(), recipe, page).await?)
    }

    pub(super) fn queue_stats(&self) -> QueueStats {
        self.queue.stats()
    }

    pub(super) fn cache_stats(&self) -> CacheStats {
        self.cache.stats()
    }
}

#[derive(Clone)]
struct TextWeighter;

impl Weighter<TextKey, Bytes> for TextWeighter {
    fn weight(&self, _: &TextKey, text: &Bytes) -> u64 {
        (size_of::<(TextKey, Bytes)>() + text.len()) as u64
    }
}
