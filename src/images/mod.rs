//! Serves the pixels of any image: from the memory cache, the store, the disk cache or a child
//! process, in that order. Knows nothing of who may see them.

mod body;
mod caching_renderer;
mod disk_cache;
mod draw_queue;
mod error;
mod key;
mod memory_cache;
mod single_flight;
mod spec;

use std::{ops::Range, sync::Arc};

pub(crate) use body::ImageBody;
use bytes::Bytes;
use caching_renderer::CachingRenderer;
use disk_cache::DiskCache;
pub use error::ImageError;
pub use key::ImageKey;
use memory_cache::MemoryCache;
pub use spec::ImageSpec;

use crate::{
    config::AppConfig,
    load::{CacheStats, QueueStats},
    model::{Artifact, Digest, ImagePlan, Outline, Rect, Size, Tile, TileGrid},
    render::{
        draw::{ImageData, ImageSource, pyramid, pyramid::Fidelity},
        task::RenderTask,
    },
    store::{Store, StoreKey},
};

/// A request for the whole of a picture with up to this many pixels is drawn without building a
/// pyramid, since most pictures are never zoomed into.
const MAX_AREA_WITHOUT_PYRAMID: u64 = 52_000_000;

/// The image service. Its methods take the image's [`ImageData`] as a future, and await it only on
/// a cache miss.
#[derive(Clone)]
pub struct Images {
    store: Store,
    memory: Arc<MemoryCache>,
    renderer: Arc<CachingRenderer>,
}

impl Images {
    /// Starts no child until one is needed.
    pub(crate) fn from_config(config: &AppConfig, store: Store) -> Self {
        Self {
            store,
            memory: Arc::new(MemoryCache::new()),
            renderer: Arc::new(CachingRenderer::new(config)),
        }
    }

    pub(crate) fn cached_in_memory(&self, key: ImageKey) -> Option<Bytes> {
        self.memory.picture(key)
    }

    pub(crate) fn queue_stats(&self) -> [QueueStats; 2] {
        self.renderer.queue_stats()
    }

    pub(crate) fn cache_stats(&self) -> [CacheStats; 2] {
        self.memory.stats()
    }

    pub(crate) fn disk_cache_bytes(&self) -> Option<u64> {
        self.renderer.disk_cache_bytes()
    }

    /// The picture that `plan` describes.
    pub(crate) async fn picture<E: From<ImageError>>(
        &self,
        image: &ImageSpec,
        plan: &ImagePlan,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<ImageBody, E> {
        let key = image.key(plan);
        if let Some(bytes) = self.memory.picture(key) {
            return Ok(ImageBody::Memory(bytes));
        }
        // Boxed, so that a hit in memory does not pay for the size of this future.
        let body = Box::pin(self.load_or_draw(key, image, plan, data)).await?;
        if let ImageBody::Memory(bytes) = &body {
            self.memory.insert_picture(key, bytes);
        }
        Ok(body)
    }

    async fn load_or_draw<E: From<ImageError>>(
        &self,
        key: ImageKey,
        image: &ImageSpec,
        plan: &ImagePlan,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<ImageBody, E> {
        if let Some(thumbnail) = self.stored_thumbnail(image, plan).await? {
            return Ok(ImageBody::Memory(thumbnail));
        }
        let size = image.size;
        let plan = *plan;
        let area = plan.rotation.bounds(plan.size).area();
        let is_whole = plan.region == Rect::whole(size) && size.area() <= MAX_AREA_WITHOUT_PYRAMID;
        if image.source.is_pdf() || is_whole {
            let source = image.source.clone();
            let task = |excerpt| RenderTask::Draw { source, excerpt, plan };
            return self.renderer.run_task(key, image, area, task, data).await;
        }

        let grid = TileGrid(size);
        let fidelity = Fidelity::for_plan(grid, &plan);
        if let Some(tile) = fidelity.matching_tile(grid, &plan) {
            return self.read_tile(image, fidelity, tile, data).await.map(ImageBody::Memory);
        }
        if let Some(body) = self.renderer.cached(key).await? {
            return Ok(body);
        }
        // The pyramid comes first: holding one draw permit while waiting for another can deadlock.
        let pyramid = self.renderer.pyramid(image, fidelity, data).await?;
        let data = async { Ok(ImageData::Kept(pyramid.try_clone().map_err(ImageError::from)?)) };
        let task = |_| RenderTask::Cut { size, fidelity, plan };
        self.renderer.run_task(key, image, area, task, data).await
    }

    /// The thumbnail in the store, if `plan` asks for exactly that.
    async fn stored_thumbnail(
        &self,
        image: &ImageSpec,
        plan: &ImagePlan,
    ) -> Result<Option<Bytes>, ImageError> {
        match &image.source {
            ImageSource::Drawn { recipe, page: None, .. }
                if *plan == ImagePlan::whole(image.size, Size::thumbnail(image.size)) =>
            {
                let key = StoreKey::artifact(image.content, recipe, Artifact::Thumbnail);
                Ok(self.store.get(&key).await?)
            }
            _ => Ok(None),
        }
    }

    /// One tile as the pyramid holds it. Builds the pyramid if it is missing or damaged.
    async fn read_tile<E: From<ImageError>>(
        &self,
        image: &ImageSpec,
        fidelity: Fidelity,
        tile: Tile,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<Bytes, E> {
        let key = image.key_for(fidelity);
        let grid = TileGrid(image.size);
        let read_cached = move |disk: &DiskCache| {
            pyramid::read_tile(&disk.open(key)?, grid, tile).inspect_err(|_| disk.remove(key)).ok()
        };
        if let Some(bytes) = self.renderer.with_disk(read_cached).await? {
            return Ok(bytes.into());
        }
        let file = self.renderer.pyramid(image, fidelity, data).await?;
        let bytes = self.renderer.with_disk(move |_| pyramid::read_tile(&file, grid, tile)).await?;
        Ok(bytes.map_err(ImageError::from)?.into())
    }

    /// The outline of the file that `image` is a page of, with at most `pages` pages.
    pub async fn outline<E: From<ImageError>>(
        &self,
        image: &ImageSpec,
        pages: u32,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<Arc<Outline>, E> {
        let key = image.key_for(("outline", pages));
        if let Some(outline) = self.memory.outline(key) {
            return Ok(outline);
        }
        let task = |_| RenderTask::Outline { source: image.source.clone() };
        let json = Box::pin(self.renderer.run_task(key, image, 0, task, data)).await?;
        let mut outline: Outline = parse_json(json).await?;
        outline.pages.truncate(pages as usize);
        let outline = Arc::new(outline);
        self.memory.insert_outline(key, &outline);
        Ok(outline)
    }

    /// The rectangles of each byte range of a PDF page's text. For any other image there are none.
    pub(crate) async fn text_boxes<E: From<ImageError>>(
        &self,
        image: &ImageSpec,
        ranges: &[Range<usize>],
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<Vec<Vec<Rect>>, E> {
        match image.source {
            ImageSource::Drawn { page: Some(page), .. } if image.source.is_pdf() => {
                let task = |_| RenderTask::Boxes { page, ranges: ranges.to_vec() };
                let key = image.key_for(("boxes", ranges));
                Ok(parse_json(self.renderer.run_task(key, image, 0, task, data).await?).await?)
            }
            _ => Ok(vec![Vec::new(); ranges.len()]),
        }
    }

    /// Opens a master or a PDF surrogate as image data. One in S3 goes through the disk cache, so
    /// that it is not downloaded for every tile.
    pub(crate) async fn open_artifact(
        &self,
        image: &ImageSpec,
        artifact: Artifact,
    ) -> Result<ImageData, ImageError> {
        let ImageSource::Drawn { recipe, .. } = &image.source else {
            return Ok(ImageData::Nothing);
        };
        let open = async {
            let key = StoreKey::artifact(image.content, recipe, artifact);
            let file = self.store.open_file(&key).await?;
            file.ok_or_else(|| anyhow::anyhow!("the store has lost a {artifact} of {recipe}"))
        };
        if self.store.folder().is_some() {
            return Ok(ImageData::Kept(open.await?));
        }
        let key = ImageKey::new(image.content, (recipe, artifact));
        Ok(ImageData::Kept(self.renderer.cached_download(key, open).await?.try_clone()?))
    }

    /// Deletes everything that the disk cache holds for one content.
    pub(crate) async fn purge_disk_cache(&self, content: Digest) -> Result<(), ImageError> {
        Ok(self.renderer.with_disk(move |disk| disk.remove_content(content)).await??)
    }
}

async fn parse_json<T: serde::de::DeserializeOwned>(json: ImageBody) -> Result<T, ImageError> {
    Ok(serde_json::from_slice(&json.into_bytes().await?).map_err(anyhow::Error::new)?)
}
