//! Takes jobs from the queue and runs them. Every job is idempotent, so it may run twice.

mod attempts;
mod ingest;
mod ocr;
mod previews;
mod retry;
mod screening;
mod unpack;
mod webhook;

use std::{fmt, sync::Arc, time::Duration};

use anyhow::Context;
use graphile_worker::WorkerOptions;
use tokio_util::sync::CancellationToken;

use super::{
    error::Result,
    ingest::Ingester,
    jobs::{Jobs, RunIngest, RunRetry, RunScreening, SendWebhook},
    ocr::{Ocr, OcrBatch},
    previews::{Previews, RenderBatch},
    retry::Retrier,
    screening::Screenings,
    slow_work::SlowWork,
    unpacking::UnpackContainer,
};
use crate::{catalogue::Catalogue, config::AppConfig};

/// Ingests and retries that one process runs at once. They share its cores, so a small one does not
/// wait for a large one.
const CONCURRENT_LONG_JOBS: usize = 6;
const CONCURRENT_SHORT_JOBS: usize = 2;
/// A worker with no heartbeat for this long counts as dead, and its jobs go to others.
const HEARTBEAT_TIMEOUT: Duration = Duration::from_secs(15);

pub(crate) struct Worker {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
    jobs: Arc<Jobs>,
    ingester: Arc<Ingester>,
    previews: Arc<Previews>,
    retrier: Arc<Retrier>,
    screenings: Arc<Screenings>,
    ocr: Arc<Ocr>,
}

/// What a job gets from the worker that runs it.
#[derive(Clone)]
struct WorkerContext {
    worker: Arc<Worker>,
    shutdown: CancellationToken,
}

impl fmt::Debug for WorkerContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WorkerContext").finish_non_exhaustive()
    }
}

impl Worker {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        catalogue: &Catalogue,
        jobs: &Arc<Jobs>,
        ingester: &Arc<Ingester>,
        previews: &Arc<Previews>,
        retrier: &Arc<Retrier>,
        slow_work: &SlowWork,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            jobs: Arc::clone(jobs),
            ingester: Arc::clone(ingester),
            previews: Arc::clone(previews),
            retrier: Arc::clone(retrier),
            screenings: Arc::clone(&slow_work.screenings),
            ocr: Arc::clone(&slow_work.ocr),
        }
    }

    /// Creates or migrates the queue's tables.
    pub async fn migrate_queue(&self) -> Result<()> {
        // Without the lock, two processes that start together would race to create them.
        let _lock = loop {
            match self.catalogue.locks().try_lock_work("queue tables").await? {
                Some(lock) => break lock,
                None => tokio::time::sleep(Duration::from_millis(50)).await,
            }
        };
        let options = self.catalogue.queue().worker_options().listen_os_shutdown_signals(false);
        options.init().await.context("cannot prepare the queue")?;
        Ok(())
    }

    /// Runs jobs until `shutdown`. Those under way then go back to the queue.
    pub async fn run(self: &Arc<Self>, shutdown: &CancellationToken) {
        let context = WorkerContext { worker: Arc::clone(self), shutdown: shutdown.clone() };
        // Only a process that has Tesseract takes OCR jobs. Each job uses all its cores.
        let ocr = async {
            if self.ocr.is_available() {
                context.run_pool(|options| options.concurrency(1).define_job::<OcrBatch>()).await;
            }
        };
        // Separate pools, so that long jobs cannot take the slots of the short ones that help them.
        tokio::join!(
            ocr,
            context.run_pool(|options| options
                .concurrency(CONCURRENT_LONG_JOBS)
                .define_job::<RunIngest>()
                .define_job::<RunRetry>()
                .define_job::<RunScreening>()
                .define_job::<UnpackContainer>()),
            context.run_pool(|options| options
                .concurrency(CONCURRENT_SHORT_JOBS)
                .define_job::<RenderBatch>()
                .define_job::<SendWebhook>()),
        );
    }
}

impl WorkerContext {
    /// Graphile's worker ends when it loses Postgres, so this starts it again.
    async fn run_pool(&self, define_jobs: fn(WorkerOptions) -> WorkerOptions) {
        while !self.shutdown.is_cancelled() {
            let options = define_jobs(self.worker.catalogue.queue().worker_options())
                .add_extension(self.clone())
                .listen_os_shutdown_signals(false)
                .shutdown_signal(self.shutdown.clone().cancelled_owned())
                .shutdown_grace_period(Duration::from_secs(10))
                .shutdown_interrupted_job_retry_delay(Duration::ZERO)
                .heartbeat_interval(HEARTBEAT_TIMEOUT / 5)
                .sweep_interval(HEARTBEAT_TIMEOUT / 3)
                .sweep_threshold(HEARTBEAT_TIMEOUT)
                .recovery_delay(Duration::ZERO);
            let run = async { anyhow::Ok(options.init().await?.run().await?) };
            if let Err(error) = run.await {
                tracing::warn!("the worker lost the queue, and will try again: {error:#}");
                self.shutdown.run_until_cancelled(tokio::time::sleep(Duration::from_secs(2))).await;
            }
        }
    }
}
