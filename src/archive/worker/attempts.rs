//! Caps how often a job is tried. Graphile does not count an attempt whose worker died, so a job
//! that kills its worker would otherwise run for ever.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::{Worker, WorkerContext};

pub(super) const MAX_ATTEMPTS: i32 = 5;

/// Runs `work` as one attempt at a job. Its second argument is true when the job is past the cap
/// and must give up.
pub(super) async fn run_attempt<F: Future<Output = Result<()>>>(
    job: graphile_worker::WorkerContext,
    work: impl FnOnce(WorkerContext, bool) -> F,
) -> Result<(), String> {
    let id = *job.job().id();
    let task = job.job().task_identifier().clone();
    let attempt = async {
        let context = job.get_ext::<WorkerContext>().context("the worker has no archive")?.clone();
        let catalogue = &context.worker.catalogue;
        let is_exhausted = catalogue.queue().add_starts(id, 1).await? > MAX_ATTEMPTS;
        if is_exhausted {
            tracing::error!(job = id, task, "giving up after {MAX_ATTEMPTS} attempts");
        }
        let result = work(context.clone(), is_exhausted).await;
        match result {
            Ok(()) => catalogue.queue().clear_starts(id).await?,
            // An attempt that a clean shutdown interrupted does not count.
            Err(_) if context.shutdown.is_cancelled() => {
                catalogue.queue().add_starts(id, -1).await?;
            }
            Err(_) => {}
        }
        result
    };
    attempt
        .await
        .map_err(|error| format!("{error:#}"))
        .inspect_err(|error| tracing::warn!(job = id, task, "{error}"))
}

/// [`run_attempt`] for a job that has nothing to record when it is given up or interrupted.
pub(super) async fn run_simple_attempt<F: Future<Output = Result<()>>>(
    job: graphile_worker::WorkerContext,
    work: impl FnOnce(Arc<Worker>) -> F,
) -> Result<(), String> {
    run_attempt(job, |WorkerContext { worker, shutdown }, is_exhausted| async move {
        if is_exhausted {
            return Ok(());
        }
        shutdown.run_until_cancelled(work(worker)).await.context("the worker is stopping")?
    })
    .await
}
