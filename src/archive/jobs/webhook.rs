//! Tells the configured addresses, and no others, that an ingest has ended.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
use hmac::{Hmac, KeyInit, Mac};
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use super::worker::simply;
use crate::{
    archive::Archive,
    catalogue::{
        Job, {self},
    },
    config::{Config, Webhook},
    model::Digest,
};

#[derive(Serialize, Deserialize)]
pub(super) struct Notify {
    ingest: String,
    /// Of the webhook's address. A job can only choose among those configured, and holds no secret.
    webhook: Digest,
}

impl TaskHandler for Notify {
    const IDENTIFIER: &str = "webhook";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        simply(context, |archive| async move { self.send(&archive).await }).await
    }
}

impl Notify {
    pub fn jobs(config: &Config, ingest: &str) -> catalogue::Result<Vec<Job>> {
        let job = |webhook| {
            let mut job =
                Job::new(&Self { ingest: ingest.to_owned(), webhook: digest_of(webhook) })?;
            job.priority = -1;
            Ok(job)
        };
        config.webhooks.iter().map(job).collect()
    }

    async fn send(&self, archive: &Archive) -> Result<()> {
        let webhook =
            archive.config.webhooks.iter().find(|webhook| digest_of(webhook) == self.webhook);
        let webhook = webhook.context("this worker's configuration lacks the webhook")?;
        let body = serde_json::to_string(&archive.ticket(&self.ingest).await?)?;
        // The time is signed too, so that a receiver can refuse a message that is played again.
        let time = chrono::Utc::now().timestamp();
        let signature = Hmac::<Sha256>::new_from_slice(webhook.secret.as_bytes())?
            .chain_update(format!("{time}.{body}"));
        let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        let request = (client.timeout(Duration::from_secs(10)).build()?.post(webhook.url.clone()))
            .header("Content-Type", "application/json")
            .header("Fonds-Timestamp", time)
            .header(
                "Fonds-Signature",
                format!("sha256={}", hex::encode(signature.finalize().into_bytes())),
            );
        let status = request.body(body).send().await.map_err(reqwest::Error::without_url)?.status();
        ensure!(status.is_success(), "the webhook answered {status}");
        Ok(())
    }
}

fn digest_of(webhook: &Webhook) -> Digest {
    Digest::of(webhook.url.as_str().as_bytes())
}
