//! The job that notifies a configured webhook, and no other address, that an ingest has ended.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use graphile_worker::{IntoTaskHandlerResult, TaskHandler};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::attempts::run_simple_attempt;
use crate::{
    archive::jobs::{SendWebhook, webhook_digest},
    config::Webhook,
};

const TIMEOUT: Duration = Duration::from_secs(10);

impl TaskHandler for SendWebhook {
    const IDENTIFIER: &str = "webhook";

    async fn run(self, job: graphile_worker::WorkerContext) -> impl IntoTaskHandlerResult {
        run_simple_attempt(job, |worker| async move {
            let webhook =
                worker.config.webhooks.iter().find(|it| webhook_digest(it) == self.webhook);
            let webhook = webhook.context("this worker's configuration lacks the webhook")?;
            let ingest = worker.jobs.ingest_by_id(&self.ingest).await?;
            post_signed(webhook, serde_json::to_string(&ingest)?).await
        })
        .await
    }
}

async fn post_signed(webhook: &Webhook, body: String) -> Result<()> {
    // The time is signed too, so that a receiver can reject a replay.
    let time = chrono::Utc::now().timestamp();
    let mac = Hmac::<Sha256>::new_from_slice(webhook.secret.as_bytes())?
        .chain_update(format!("{time}.{body}"));
    let signature = hex::encode(mac.finalize().into_bytes());
    let client = reqwest::Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .timeout(TIMEOUT)
        .build()?;
    let request = client
        .post(webhook.url.clone())
        .header("Content-Type", "application/json")
        .header("Fonds-Timestamp", time)
        .header("Fonds-Signature", format!("sha256={signature}"))
        .body(body);
    let status = request.send().await.map_err(reqwest::Error::without_url)?.status();
    ensure!(status.is_success(), "the webhook answered {status}");
    Ok(())
}
