//! Answers for the pixels of any image: from memory, the store, the disk cache or a child, in that
//! order. Knows nothing of who may see them.

mod disk;
mod flights;
mod making;
mod studio;
mod subject;

use std::{fs::File, ops::Range, sync::Arc};

use bytes::Bytes;
use disk::Disk;
use flights::Flights;
use quick_cache::{Weighter, sync::Cache};
use studio::Studio;
pub use subject::{Key, Subject};

pub use crate::render::draw::{Material, Source};
use crate::{
    config::Config,
    model::{
        Digest, Failure, Size,
        plan::{Grid, Outline, Plan, Rect, Tile},
    },
    render::{
        draw::pyramid::{
            Fidelity, {self},
        },
        renderer::Artifact,
        task::Task,
    },
    store::{
        Store, {self},
    },
};

const MEMORY_BYTES: u64 = 64 << 20;
const LARGEST_IN_MEMORY: usize = 1 << 20;
/// Pages and bookmarks of the outlines that are kept parsed.
const OUTLINE_ITEMS: u64 = 400_000;
/// The whole of a picture up to this size is drawn straight from it: most are never zoomed into.
const DIRECT_AREA: u64 = 52_000_000;

/// Why there are no pixels.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Fault {
    #[error("Too many images are waiting to be drawn.")]
    Busy,
    #[error("The original changed while it was being drawn.")]
    Changed,
    #[error("The image cannot be drawn. {}", .0.message)]
    Failed(Failure),
    #[error("{0:#}")]
    Machine(Arc<anyhow::Error>),
}

impl From<anyhow::Error> for Fault {
    fn from(error: anyhow::Error) -> Self {
        Self::Machine(Arc::new(error))
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        anyhow::Error::new(error).context("cannot use the image cache").into()
    }
}

/// Each method takes the way to its subject's [`Material`], and awaits it only if it has to draw.
#[derive(Clone)]
pub struct Images(Arc<Shared>);

struct Shared {
    store: Store,
    memory: Cache<Key, Bytes, ByLength>,
    outlines: Cache<Key, Arc<Outline>, ByLength>,
    disk: Disk,
    studio: Studio,
    drawings: Flights<Result<Bytes, Fault>>,
    files: Flights<Result<Arc<File>, Fault>>,
}

impl Images {
    /// Starts no child until one is needed.
    pub fn new(config: &Config, store: Store) -> Self {
        let limit = config.limits.image_cache_mb.saturating_mul(1 << 20);
        Self(Arc::new(Shared {
            store,
            memory: Cache::with_weighter(4000, MEMORY_BYTES, ByLength),
            outlines: Cache::with_weighter(32, OUTLINE_ITEMS, ByLength),
            disk: Disk::new(config.cache_dir().join("images"), limit),
            studio: Studio::new(config),
            drawings: Flights::new(),
            files: Flights::new(),
        }))
    }

    /// The picture under `key`, if it is in memory.
    pub fn remembered(&self, key: Key) -> Option<Bytes> {
        self.0.memory.get(&key)
    }

    pub async fn draw<E: From<Fault>>(
        &self,
        subject: &Subject,
        plan: &Plan,
        material: impl Future<Output = Result<Material, E>>,
    ) -> Result<Bytes, E> {
        let key = subject.key(plan);
        if let Some(bytes) = self.remembered(key) {
            return Ok(bytes);
        }
        // Boxed, so that an answer from memory does not pay for the size of this future.
        let bytes = Box::pin(self.draw_anew(key, subject, plan, material)).await?;
        if bytes.len() <= LARGEST_IN_MEMORY {
            self.0.memory.insert(key, bytes.clone());
        }
        Ok(bytes)
    }

    async fn draw_anew<E: From<Fault>>(
        &self,
        key: Key,
        subject: &Subject,
        plan: &Plan,
        material: impl Future<Output = Result<Material, E>>,
    ) -> Result<Bytes, E> {
        if let Some(thumbnail) = self.stored_thumbnail(subject, plan).await? {
            return Ok(thumbnail);
        }
        let (size, grid, plan) = (subject.size, Grid(subject.size), *plan);
        let is_whole = plan.region == Rect::whole(size) && size.area() <= DIRECT_AREA;
        if subject.source.is_pdf() || is_whole {
            let source = subject.source.clone();
            let task = |excerpt| Task::Draw { source, excerpt, plan };
            return self.made(key, subject, task, material).await;
        }

        let fidelity = Fidelity::needed(grid, &plan);
        if let Some(tile) = fidelity.verbatim(grid, &plan) {
            return self.tile(subject, fidelity, tile, material).await;
        }
        if let Some(bytes) = self.on_disk(move |disk| disk.read(key)).await? {
            return Ok(bytes.into());
        }
        // Before a turn is taken: whoever holds one while waiting for another can wait for ever.
        let pyramid = self.pyramid(subject, fidelity, material).await?;
        let cut = async { Ok(Material::Kept(pyramid.try_clone().map_err(Fault::from)?)) };
        self.made(key, subject, |_| Task::Cut { size, fidelity, plan }, cut).await
    }

    async fn stored_thumbnail(
        &self,
        subject: &Subject,
        plan: &Plan,
    ) -> Result<Option<Bytes>, Fault> {
        match &subject.source {
            Source::Drawn { recipe, page: None, .. }
                if *plan == Plan::whole(subject.size, Size::thumbnail(subject.size)) =>
            {
                let key = store::Key::artifact(subject.content, recipe, Artifact::Thumbnail);
                Ok(self.0.store.get(&key).await?)
            }
            _ => Ok(None),
        }
    }

    async fn tile<E: From<Fault>>(
        &self,
        subject: &Subject,
        fidelity: Fidelity,
        tile: Tile,
        material: impl Future<Output = Result<Material, E>>,
    ) -> Result<Bytes, E> {
        let (key, grid) = (subject.key_of(fidelity), Grid(subject.size));
        let cached = move |disk: &Disk| {
            let read = pyramid::read(&disk.open(key)?, grid, tile);
            read.inspect_err(|_damaged| disk.remove(key)).ok()
        };
        if let Some(bytes) = self.on_disk(cached).await? {
            return Ok(bytes.into());
        }
        let made = self.pyramid(subject, fidelity, material).await?;
        let read = self.on_disk(move |_| pyramid::read(&made, grid, tile)).await?;
        Ok(read.map_err(Fault::from)?.into())
    }

    /// Of the file that `subject` is a page of.
    pub async fn outline<E: From<Fault>>(
        &self,
        subject: &Subject,
        pages: u32,
        material: impl Future<Output = Result<Material, E>>,
    ) -> Result<Arc<Outline>, E> {
        let key = subject.key_of(("outline", pages));
        if let Some(outline) = self.0.outlines.get(&key) {
            return Ok(outline);
        }
        let task = |_| Task::Outline { source: subject.source.clone() };
        let mut outline: Outline =
            parse(&Box::pin(self.made(key, subject, task, material)).await?)?;
        outline.pages.truncate(pages as usize);
        let outline = Arc::new(outline);
        self.0.outlines.insert(key, Arc::clone(&outline));
        Ok(outline)
    }

    /// Where each range of the bytes of a PDF page's text lies. Nowhere, for any other subject.
    pub async fn boxes<E: From<Fault>>(
        &self,
        subject: &Subject,
        ranges: &[Range<usize>],
        material: impl Future<Output = Result<Material, E>>,
    ) -> Result<Vec<Vec<Rect>>, E> {
        match subject.source {
            Source::Drawn { page: Some(page), .. } if subject.source.is_pdf() => {
                let task = |_| Task::Boxes { page, ranges: ranges.to_vec() };
                let key = subject.key_of(("boxes", ranges));
                Ok(parse(&self.made(key, subject, task, material).await?)?)
            }
            _ => Ok(vec![Vec::new(); ranges.len()]),
        }
    }

    /// Deletes all that is cached on disk of one content.
    pub async fn forget(&self, content: Digest) -> Result<(), Fault> {
        Ok(self.on_disk(move |disk| disk.forget(content)).await??)
    }

    async fn on_disk<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Disk) -> T + Send + 'static,
    ) -> Result<T, Fault> {
        let shared = Arc::clone(&self.0);
        joined(tokio::task::spawn_blocking(move || work(&shared.disk))).await
    }
}

async fn joined<T>(task: tokio::task::JoinHandle<T>) -> Result<T, Fault> {
    Ok(task.await.map_err(anyhow::Error::new)?)
}

fn parse<T: serde::de::DeserializeOwned>(json: &[u8]) -> Result<T, Fault> {
    Ok(serde_json::from_slice(json).map_err(anyhow::Error::new)?)
}

#[derive(Clone)]
struct ByLength;

impl Weighter<Key, Bytes> for ByLength {
    fn weight(&self, _: &Key, bytes: &Bytes) -> u64 {
        bytes.len() as u64 + 128
    }
}

impl Weighter<Key, Arc<Outline>> for ByLength {
    fn weight(&self, _: &Key, outline: &Arc<Outline>) -> u64 {
        (outline.pages.len() + outline.bookmarks.len()) as u64 + 8
    }
}
