//! The job that runs a queued ingest and records its end.

use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
use serde::{Deserialize, Serialize};

use super::{
    webhook::Notify,
    worker::{ATTEMPTS, Shift, attempt},
};
use crate::{
    archive::{
        Archive, Progress, Refused,
        ingest::{Outcome, Request, real_path},
    },
    catalogue::{Ending, IngestRow, IngestStatus, is_unavailable},
};

const REPORT_EVERY: Duration = Duration::from_millis(400);

#[derive(Serialize, Deserialize)]
pub(super) struct RunIngest {
    pub id: String,
}

impl TaskHandler for RunIngest {
    const IDENTIFIER: &str = "ingest";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        attempt(context, |shift, is_spent| self.attempt(shift, is_spent)).await
    }
}

impl RunIngest {
    async fn attempt(self, shift: Shift, is_spent: bool) -> Result<()> {
        let archive = &shift.archive;
        let Some(row) = archive.catalogue.start_ingest(&self.id).await? else { return Ok(()) };
        let ran = match is_spent {
            true => Err(anyhow!(
                "gave up after {ATTEMPTS} attempts, each of which lost its worker or Postgres"
            )),
            false => run(&shift, &row).await,
        };
        let is_passing = |error: &anyhow::Error| error.downcast_ref().is_some_and(is_unavailable);
        if let Err(error) = &ran
            && (shift.stop.is_cancelled() || is_passing(error))
        {
            archive.catalogue.requeue_ingest(&row).await?;
            bail!("the ingest of {} was cut short, and will run again: {error:#}", row.reference);
        }
        archive.end(&row, ran).await
    }
}

async fn run(Shift { archive, stop }: &Shift, row: &IngestRow) -> Result<Outcome> {
    ensure!(!row.cancel, Refused::Cancelled);
    let request: Request = serde_json::from_value(row.request.clone())?;
    // The paths were checked against the roots when they were free of links.
    for path in request.sheet.iter().chain([&request.source]) {
        ensure!(real_path(path) == *path, "a link has taken the place of {}", path.display());
    }

    let (progress, cancel) = (Progress::default(), stop.child_token());
    let report = async {
        loop {
            if let Ok(false) = archive.catalogue.report_progress(row, &progress.read()).await {
                cancel.cancel();
            }
            tokio::time::sleep(REPORT_EVERY).await;
        }
    };
    tokio::select! {
        outcome = archive.ingest_as(&row.actor, &request, &progress, &cancel) => outcome,
        never = report => never,
    }
}

impl Archive {
    pub(super) async fn end(&self, row: &IngestRow, ran: Result<Outcome>) -> Result<()> {
        let (status, result, error) = match ran {
            Ok(outcome) if outcome.whole => (IngestStatus::Done, Some(outcome), None),
            Ok(outcome) => (IngestStatus::Incomplete, Some(outcome), None),
            Err(error) if error.downcast_ref() == Some(&Refused::Cancelled) => {
                (IngestStatus::Cancelled, None, None)
            }
            Err(error) => (IngestStatus::Failed, None, Some(format!("{error:#}"))),
        };
        tracing::info!(ingest = row.id, reference = %row.reference, %status, error, "ingest ended");
        let (result, then) =
            (result.map(serde_json::to_value).transpose()?, Notify::jobs(&self.config, &row.id)?);
        Ok(self.catalogue.end_ingest(row, Ending { status, result, error, then }).await?)
    }
}
