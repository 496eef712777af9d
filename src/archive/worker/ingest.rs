//! The job that runs a queued ingest.

use std::time::Duration;

use anyhow::anyhow;
use graphile_worker::{IntoTaskHandlerResult, TaskHandler};

use super::{
    WorkerContext,
    attempts::{MAX_ATTEMPTS, run_attempt},
};
use crate::{
    archive::{
        error::{Error, RequestError, Result, ensure},
        ingest::{IngestOutcome, IngestRequest},
        jobs::RunIngest,
        progress::Progress,
        real_path::real_path,
    },
    catalogue::IngestRow,
    config::S3Address,
};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(400);

impl TaskHandler for RunIngest {
    const IDENTIFIER: &str = "ingest";

    async fn run(self, job: graphile_worker::WorkerContext) -> impl IntoTaskHandlerResult {
        run_attempt(job, |context, is_exhausted| attempt(self.id, context, is_exhausted)).await
    }
}

async fn attempt(id: String, context: WorkerContext, is_exhausted: bool) -> anyhow::Result<()> {
    let worker = &context.worker;
    let Some(row) = worker.catalogue.ingest_requests().start_run(&id).await? else { return Ok(()) };
    let result = match is_exhausted {
        true => Err(Error::Internal(anyhow!(
            "gave up after {MAX_ATTEMPTS} attempts, each of which lost its worker or Postgres"
        ))),
        false => run_ingest(&context, &row).await,
    };
    if let Err(error) = &result
        && (context.shutdown.is_cancelled() || matches!(error, Error::Unavailable(_)))
    {
        worker.catalogue.ingest_requests().requeue(&row).await?;
        let reference = &row.reference;
        anyhow::bail!("the ingest of {reference} was cut short, and will run again: {error:#}");
    }
    Ok(worker.jobs.finish(&row, result).await?)
}

async fn run_ingest(context: &WorkerContext, row: &IngestRow) -> Result<IngestOutcome> {
    let WorkerContext { worker, shutdown } = context;
    ensure!(!row.cancel, RequestError::Cancelled);
    let request: IngestRequest = serde_json::from_value(row.request.clone())?;
    // The paths had no links when they were checked against the source roots.
    for path in request.sheet.iter().chain([&request.source]) {
        ensure!(
            S3Address::is_meant(path) || real_path(path) == *path,
            anyhow!("a link has taken the place of {}", path.display())
        );
    }

    let progress = Progress::default();
    let cancel = shutdown.child_token();
    let report_progress = async {
        loop {
            if let Ok(false) =
                worker.catalogue.ingest_requests().save_progress(row, &progress.snapshot()).await
            {
                cancel.cancel();
            }
            tokio::time::sleep(PROGRESS_INTERVAL).await;
        }
    };
    tokio::select! {
        outcome = worker.ingester.ingest(&row.actor, &request, &progress, &cancel) => outcome,
        never = report_progress => never,
    }
}
