//! Runs jobs until told to stop, and caps how often each is tried.

use std::{fmt, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use graphile_worker::{WorkerContext, WorkerOptions};
use tokio_util::sync::CancellationToken;

use super::{ingest::RunIngest, previews::RenderBatch, retry::Retry, webhook::Notify};
use crate::archive::Archive;

/// Starts of one job, whether it failed or its worker died.
pub(super) const ATTEMPTS: i32 = 5;
/// Ingests that one process runs at once. They share its cores, so a small one is not kept waiting.
const INGESTS: usize = 6;
/// A worker that is silent for this long is taken for dead, and its jobs go to others.
const SILENCE: Duration = Duration::from_secs(15);

/// What a job gets from the worker that runs it.
#[derive(Clone)]
pub(super) struct Shift {
    pub archive: Arc<Archive>,
    pub stop: CancellationToken,
}

impl fmt::Debug for Shift {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Shift")
    }
}

/// Runs `work` as one attempt at a job. It is told when it is past the cap, and must then give up.
pub(super) async fn attempt<F: Future<Output = Result<()>>>(
    context: WorkerContext,
    work: impl FnOnce(Shift, bool) -> F,
) -> Result<(), String> {
    let (id, task) = (*context.job().id(), context.job().task_identifier().clone());
    let counted = async {
        let shift = context.get_ext::<Shift>().context("the worker has no archive")?.clone();
        let catalogue = &shift.archive.catalogue;
        let is_spent = catalogue.count_starts(id, 1).await? > ATTEMPTS;
        if is_spent {
            tracing::error!(job = id, task, "giving up after {ATTEMPTS} attempts");
        }
        let result = work(shift.clone(), is_spent).await;
        match result {
            Ok(()) => catalogue.forget_starts(id).await?,
            // A clean stop is no fault of the job.
            Err(_) if shift.stop.is_cancelled() => drop(catalogue.count_starts(id, -1).await?),
            Err(_) => {}
        }
        result
    };
    counted
        .await
        .map_err(|error| format!("{error:#}"))
        .inspect_err(|error| tracing::warn!(job = id, task, "{error}"))
}

/// For a job that has nothing to record when it is given up or stopped.
pub(super) async fn simply<F: Future<Output = Result<()>>>(
    context: WorkerContext,
    work: impl FnOnce(Arc<Archive>) -> F,
) -> Result<(), String> {
    let attempted = attempt(context, |shift, is_spent| async move {
        match is_spent {
            true => Ok(()),
            false => shift
                .stop
                .run_until_cancelled(work(shift.archive))
                .await
                .context("the worker is stopping")?,
        }
    });
    attempted.await
}

impl Archive {
    /// Creates or migrates the queue's tables.
    pub async fn prepare_queue(&self) -> Result<()> {
        // Two processes that start together would race to create them.
        let _claim = loop {
            match self.catalogue.claim("queue tables").await? {
                Some(claim) => break claim,
                None => tokio::time::sleep(Duration::from_millis(50)).await,
            }
        };
        let options = self.catalogue.worker_options().listen_os_shutdown_signals(false);
        options.init().await.context("cannot prepare the queue")?;
        Ok(())
    }

    /// Takes jobs until `stop`. Those under way then go back to the queue.
    pub async fn work(self: &Arc<Self>, stop: &CancellationToken) {
        let shift = Shift { archive: Arc::clone(self), stop: stop.clone() };
        // Two lanes, so that long jobs cannot fill the places of the short ones that help them.
        tokio::join!(
            shift.lane(|options| options
                .concurrency(INGESTS)
                .define_job::<RunIngest>()
                .define_job::<Retry>()),
            shift.lane(|options| options
                .concurrency(2)
                .define_job::<RenderBatch>()
                .define_job::<Notify>()),
        );
    }
}

impl Shift {
    /// The queue's worker ends when it loses Postgres, so another is started in its place.
    async fn lane(&self, with_jobs: fn(WorkerOptions) -> WorkerOptions) {
        while !self.stop.is_cancelled() {
            let options = with_jobs(self.archive.catalogue.worker_options())
                .add_extension(self.clone())
                .listen_os_shutdown_signals(false)
                .shutdown_signal(self.stop.clone().cancelled_owned())
                .shutdown_grace_period(Duration::from_secs(10))
                .shutdown_interrupted_job_retry_delay(Duration::ZERO)
                .heartbeat_interval(SILENCE / 5)
                .sweep_interval(SILENCE / 3)
                .sweep_threshold(SILENCE)
                .recovery_delay(Duration::ZERO);
            let run = async { anyhow::Ok(options.init().await?.run().await?) };
            if let Err(error) = run.await {
                tracing::warn!("the worker lost the queue, and will try again: {error:#}");
                self.stop.run_until_cancelled(tokio::time::sleep(Duration::from_secs(2))).await;
            }
        }
    }
}
