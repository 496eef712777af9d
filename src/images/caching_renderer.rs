//! Fills the disk cache: makes each missing item once, however many requests ask for it.
//!
//! Once a child has started, the work continues in a task of its own. A cancelled request must not
//! discard a pyramid that the next one needs.

use std::{fs::File, sync::Arc};

use bytes::Bytes;
use tokio::task::JoinHandle;

use super::{
    body::{ImageBody, MAX_BYTES_IN_MEMORY},
    disk_cache::DiskCache,
    draw_queue::DrawQueue,
    error::ImageError,
    key::ImageKey,
    single_flight::{FlightRole, SingleFlight},
    spec::ImageSpec,
};
use crate::{
    config::AppConfig,
    disk::Reserve,
    load::QueueStats,
    render::{
        draw::{ImageData, pyramid::Fidelity},
        task::RenderTask,
    },
};

type FileResult = Result<Arc<File>, ImageError>;

pub(super) struct CachingRenderer {
    disk: DiskCache,
    queue: DrawQueue,
    tasks_in_flight: SingleFlight<Result<ImageBody, ImageError>>,
    files_in_flight: SingleFlight<FileResult>,
}

impl CachingRenderer {
    pub(super) fn new(config: &AppConfig) -> Self {
        let capacity = config.limits.image_cache_mb.saturating_mul(1 << 20);
        Self {
            disk: DiskCache::new(config.image_cache_dir(), capacity, Reserve::new(config)),
            queue: DrawQueue::new(config),
            tasks_in_flight: SingleFlight::new(),
            files_in_flight: SingleFlight::new(),
        }
    }

    pub(super) fn queue_stats(&self) -> [QueueStats; 2] {
        self.queue.stats()
    }

    pub(super) fn disk_cache_bytes(&self) -> Option<u64> {
        self.disk.used_bytes()
    }

    pub(super) async fn cached(
        self: &Arc<Self>,
        key: ImageKey,
    ) -> Result<Option<ImageBody>, ImageError> {
        self.with_disk(move |disk| ImageBody::from_cache_file(disk.open(key)?)).await
    }

    /// The output of a task, from the disk cache or else from a child. `area` is its pixels, if it
    /// is a picture. `build_task` is given the excerpt in `data`.
    pub(super) async fn run_task<E: From<ImageError>>(
        self: &Arc<Self>,
        key: ImageKey,
        image: &ImageSpec,
        area: u64,
        build_task: impl FnOnce(Option<String>) -> RenderTask,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<ImageBody, E> {
        let mut slot = match self.tasks_in_flight.join(key).await {
            FlightRole::Follower(result) => return Ok(result?),
            FlightRole::Leader(slot) => slot,
        };
        if let Some(body) = self.cached(key).await? {
            return Ok(slot.insert(Ok(body)).clone()?);
        }
        let permit = match self.queue.acquire(image.image_key(), area).await {
            Ok(permit) => permit,
            // The followers have waited as long, and must not each wait again.
            Err(error) => return Ok(slot.insert(Err(error)).clone()?),
        };
        let TaskInput { excerpt, file, original } = TaskInput::new(data.await?)?;
        let task = build_task(excerpt);
        let this = Arc::clone(self);
        // The permit is held until the reply is on disk, which bounds the replies in memory.
        let work = async move {
            let reply = this.queue.run(&permit, task, Vec::from_iter(file), original).await?;
            this.with_disk(move |disk| save(disk, key, reply.into())).await
        };
        Ok(join(tokio::spawn(async move { slot.insert(work.await).clone() })).await??)
    }

    /// The image's pyramid of tiles, from the disk cache or else built by a child.
    pub(super) async fn pyramid<E: From<ImageError>>(
        self: &Arc<Self>,
        image: &ImageSpec,
        fidelity: Fidelity,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<Arc<File>, E> {
        let key = image.key_for(fidelity);
        let mut slot = match self.open_or_lead(key).await? {
            FlightRole::Follower(result) => return Ok(result?),
            FlightRole::Leader(slot) => slot,
        };
        let permit = self.queue.acquire(image.image_key(), 0).await?;
        let TaskInput { excerpt, file, original } = TaskInput::new(data.await?)?;
        let task = RenderTask::Tile { source: image.source.clone(), excerpt, fidelity };
        let this = Arc::clone(self);
        let build = async move {
            let temp_file = this.with_disk(DiskCache::temp_file).await??;
            let files = [temp_file.as_file().try_clone()?].into_iter().chain(file).collect();
            this.disk.watch_reserve(this.queue.run(&permit, task, files, original)).await??;
            let pyramid = this.with_disk(move |disk| disk.persist(key, temp_file)).await??;
            Ok(Arc::new(pyramid))
        };
        Ok(join(tokio::spawn(async move { slot.insert(build.await).clone() })).await??)
    }

    /// A file from the disk cache, or else from `download`, which is then cached.
    pub(super) async fn cached_download(
        self: &Arc<Self>,
        key: ImageKey,
        download: impl Future<Output = anyhow::Result<File>>,
    ) -> FileResult {
        let mut slot = match self.open_or_lead(key).await? {
            FlightRole::Follower(result) => return result,
            FlightRole::Leader(slot) => slot,
        };
        let downloaded = download.await?;
        let length = downloaded.metadata()?.len();
        let cached = self.with_disk(move |disk| disk.copy_in(key, downloaded, length));
        slot.insert(Ok(Arc::new(cached.await??))).clone()
    }

    /// Joins the flight for a file. The caller leads it only if the disk cache lacks the file.
    async fn open_or_lead(
        self: &Arc<Self>,
        key: ImageKey,
    ) -> Result<FlightRole<FileResult>, ImageError> {
        let mut role = self.files_in_flight.join(key).await;
        if let FlightRole::Leader(slot) = &mut role
            && let Some(file) = self.with_disk(move |disk| disk.open(key)).await?
        {
            role = FlightRole::Follower(slot.insert(Ok(Arc::new(file))).clone());
        }
        Ok(role)
    }

    /// Runs `work` on a thread that may block.
    pub(super) async fn with_disk<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&DiskCache) -> T + Send + 'static,
    ) -> Result<T, ImageError> {
        let this = Arc::clone(self);
        join(tokio::task::spawn_blocking(move || work(&this.disk))).await
    }
}

/// Caches `bytes`. If they are large and could be cached, they are returned as that file.
fn save(disk: &DiskCache, key: ImageKey, bytes: Bytes) -> ImageBody {
    if let Err(error) = disk.write(key, &bytes) {
        tracing::warn!("cannot keep a drawn image in the cache: {error}");
    }
    let is_large = bytes.len() as u64 > MAX_BYTES_IN_MEMORY;
    let file = is_large.then(|| disk.open(key)).flatten();
    file.and_then(ImageBody::from_cache_file).unwrap_or(ImageBody::Memory(bytes))
}

async fn join<T>(handle: JoinHandle<T>) -> Result<T, ImageError> {
    Ok(handle.await.map_err(anyhow::Error::new)?)
}

/// An [`ImageData`] in the form that a task takes.
#[derive(Default)]
struct TaskInput {
    excerpt: Option<String>,
    file: Option<File>,
    /// A second handle on `file` if it is an original, to detect a change during the task.
    original: Option<File>,
}

impl TaskInput {
    fn new(data: ImageData) -> Result<Self, ImageError> {
        Ok(match data {
            ImageData::Nothing => Self::default(),
            ImageData::Excerpt(text) => Self { excerpt: Some(text), ..Self::default() },
            ImageData::Kept(file) => Self { file: Some(file), ..Self::default() },
            ImageData::Original(file) => {
                Self { original: Some(file.try_clone()?), file: Some(file), excerpt: None }
            }
        })
    }
}
