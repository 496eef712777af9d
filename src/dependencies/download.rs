//! Fetches one package, and gives out its bytes only if they are the pinned ones.

use std::time::Duration;

use anyhow::{Result, ensure};
use reqwest::{Client, StatusCode};
use sha2::{Digest, Sha256};

use crate::config::choose_tls_provider;

const ATTEMPTS: u32 = 5;
/// Ten times the largest part.
const LARGEST: usize = 64 << 20;

pub fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// After a fault that may pass, waits for `pause`, and twice as long each time after that.
pub async fn verified(url: &str, expected: &str, mut pause: Duration) -> Result<Vec<u8>> {
    choose_tls_provider();
    let client = Client::builder()
        .user_agent(concat!("fonds/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(Duration::from_secs(20))
        .read_timeout(Duration::from_secs(120))
        .build()?;
    let mut attempt = 1;
    let bytes = loop {
        match fetch(&client, url).await {
            Err(error) if attempt < ATTEMPTS && may_pass(&error) => {
                tracing::warn!("trying again in {pause:?}: {:#}", anyhow::Error::from(error));
                tokio::time::sleep(pause).await;
                (attempt, pause) = (attempt + 1, pause * 2);
            }
            outcome => break outcome?,
        }
    };
    let found = sha256(&bytes);
    ensure!(found == expected, "{url} has the SHA-256 {found}, not the pinned {expected}");
    Ok(bytes)
}

async fn fetch(client: &Client, url: &str) -> reqwest::Result<Vec<u8>> {
    let mut response = client.get(url).send().await?.error_for_status()?;
    let mut bytes = Vec::new();
    while bytes.len() <= LARGEST
        && let Some(chunk) = response.chunk().await?
    {
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

fn may_pass(error: &reqwest::Error) -> bool {
    error.status().is_none_or(|status| {
        status.is_server_error()
            || matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS)
    })
}
