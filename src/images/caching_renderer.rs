//! Fills the disk cache: makes each missing item once, however many requests ask for it.
//!
//! Once a child has started, the work continues in a task of its own. A cancelled request must not
//! discard a pyramid that the next one needs.

use std::{fs::File, io, sync::Arc};

use bytes::Bytes;
use tokio::task::JoinHandle;

use super::{
    disk_cache::DiskCache,
    draw_queue::DrawQueue,
    error::ImageError,
    key::ImageKey,
    single_flight::{FlightRole, SingleFlight},
    spec::ImageSpec,
};
use crate::{
    config::Config,
    render::{
        draw::{ImageData, pyramid::Fidelity},
        task::RenderTask,
    },
};

type FileResult = Result<Arc<File>, ImageError>;

pub(super) struct CachingRenderer {
    disk: DiskCache,
    queue: DrawQueue,
    tasks_in_flight: SingleFlight<Result<Bytes, ImageError>>,
    files_in_flight: SingleFlight<FileResult>,
}

impl CachingRenderer {
    pub(super) fn new(config: &Config) -> Self {
        let capacity = config.limits.image_cache_mb.saturating_mul(1 << 20);
        Self {
            disk: DiskCache::new(config.cache_dir().join("images"), capacity),
            queue: DrawQueue::new(config),
            tasks_in_flight: SingleFlight::new(),
            files_in_flight: SingleFlight::new(),
        }
    }

    /// The output of a task, from the disk cache or else from a child. `build_task` is given the
    /// excerpt in `data`.
    pub(super) async fn run_task<E: From<ImageError>>(
        self: &Arc<Self>,
        key: ImageKey,
        image: &ImageSpec,
        build_task: impl FnOnce(Option<String>) -> RenderTask,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<Bytes, E> {
        let mut slot = match self.tasks_in_flight.join(key).await {
            FlightRole::Follower(result) => return Ok(result?),
            FlightRole::Leader(slot) => slot,
        };
        if let Some(bytes) = self.with_disk(move |disk| disk.read(key)).await? {
            return Ok(slot.insert(Ok(bytes.into())).clone()?);
        }
        let permit = self.queue.acquire(image.image_key()).await?;
        let TaskInput { excerpt, file, original } = TaskInput::new(data.await?)?;
        let task = build_task(excerpt);
        let this = Arc::clone(self);
        let work = tokio::spawn(async move {
            let result = this.queue.run(permit, task, Vec::from_iter(file), original).await;
            let bytes = slot.insert(result.map(Bytes::from)).clone()?;
            let copy = bytes.clone();
            if let Err(error) = this.with_disk(move |disk| disk.write(key, &copy)).await? {
                tracing::warn!("cannot keep a drawn image in the cache: {error}");
            }
            Ok::<_, ImageError>(bytes)
        });
        Ok(join(work).await??)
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
        let permit = self.queue.acquire(image.image_key()).await?;
        let TaskInput { excerpt, file, original } = TaskInput::new(data.await?)?;
        let task = RenderTask::Tile { source: image.source.clone(), excerpt, fidelity };
        let this = Arc::clone(self);
        let build = async move {
            let temp_file = this.with_disk(DiskCache::temp_file).await??;
            let files = [temp_file.as_file().try_clone()?].into_iter().chain(file).collect();
            this.queue.run(permit, task, files, original).await?;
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
        let mut downloaded = download.await?;
        let cached = self.with_disk(move |disk| {
            let mut temp_file = disk.temp_file()?;
            io::copy(&mut downloaded, &mut temp_file)?;
            disk.persist(key, temp_file)
        });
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

async fn join<T>(handle: JoinHandle<T>) -> Result<T, ImageError> {
    Ok(handle.await.map_err(anyhow::Error::new)?)
}

/// A [`ImageData`] in the form that a task takes.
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
