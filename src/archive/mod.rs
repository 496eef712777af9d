//! The jobs that join the modules above: ingest, publish, verify, and reading for an audience.
//! Knows nothing of HTTP or of the terminal.

pub mod browse;
mod clock;
mod copies;
mod events;
pub mod image;
pub mod ingest;
pub mod jobs;
mod lifecycle;
mod original;
pub mod presentation;
mod previews;
mod progress;
pub(crate) mod publishing;
mod refused;
pub mod report;
mod retry;
pub mod review;
pub mod search;
mod verify;
pub(crate) mod versions;
mod views;

use std::{os::unix::fs::DirBuilderExt, sync::Arc};

use anyhow::{Context, Result};
pub(crate) use events::Agent;
pub(crate) use lifecycle::AccessionRow;
pub use lifecycle::Summary;
pub use original::Original;
use parking_lot::Mutex;
pub use progress::{Progress, Reading, Stage};
pub use refused::Refused;
pub use retry::Retried;
pub use verify::Verified;

use crate::{
    catalogue::Catalogue, config::Config, identify::Identifier, images::Images, render::Deriver,
    screen::Screener, store::Store,
};

/// Everything that one process shares among its requests and jobs.
pub struct Archive {
    pub config: Config,
    pub catalogue: Catalogue,
    pub store: Store,
    pub deriver: Deriver,
    views: views::Views,
    rehashed: original::Rehashed,
    identifier: Mutex<Option<Arc<Identifier>>>,
    screener: Arc<Screener>,
    pub images: Images,
    pub presentations: presentation::Presentations,
    pub listings: browse::Listings,
    pub searches: search::Searches,
    pub surveys: review::Surveys,
}

impl Archive {
    pub async fn open(config: Config) -> Result<Arc<Self>> {
        // It holds previews and text of closed files, so it is its owner's alone.
        let made = std::fs::DirBuilder::new().recursive(true).mode(0o700).create(&config.data_dir);
        made.with_context(|| {
            format!("cannot use the data directory {}", config.data_dir.display())
        })?;
        let store = Store::open(&config)?;
        Ok(Arc::new(Self {
            catalogue: Catalogue::open(&config).await?,
            deriver: Deriver::new(&config, store.clone())?,
            views: views::Views::new(),
            rehashed: original::Rehashed::new(),
            identifier: Mutex::default(),
            screener: Arc::new(Screener::new(&config.screening)),
            images: Images::new(&config, store.clone()),
            presentations: presentation::Presentations::new(&config)?,
            listings: browse::Listings::default(),
            searches: search::Searches::default(),
            surveys: review::Surveys::default(),
            store,
            config,
        }))
    }

    /// Under the newest signatures. Compiling them takes time and leaves memory behind in the
    /// allocator, so it is done again only for another release.
    fn identifier(&self) -> Result<Arc<Identifier>> {
        let (newest, mut kept) =
            (Identifier::load(&self.config.parts_dir)?, self.identifier.lock());
        let same = kept.take().filter(|kept| kept.release() == newest.release());
        Ok(Arc::clone(kept.insert(same.unwrap_or_else(|| Arc::new(newest)))))
    }
}

/// Runs work that waits on a disk away from the threads that answer requests.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    Ok(tokio::task::spawn_blocking(work).await?)
}
