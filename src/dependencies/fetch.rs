//! Downloads one package with retries, and verifies its checksum.

use std::time::Duration;

use anyhow::{Result, ensure};
use reqwest::{Client, StatusCode};
use sha2::{Digest, Sha256};

use crate::config::choose_tls_provider;

const MAX_ATTEMPTS: u32 = 5;
/// Ten times the largest pinned download.
const MAX_PACKAGE_BYTES: usize = 64 << 20;

pub(super) fn sha256_hex(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// Fails unless the bytes have the `expected` SHA-256. Retries a temporary error after `delay`,
/// which doubles each time.
pub(super) async fn fetch_verified(
    url: &str,
    expected: &str,
    mut delay: Duration,
) -> Result<Vec<u8>> {
    choose_tls_provider();
    let client = Client::builder()
        .user_agent(concat!("fonds/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(Duration::from_secs(20))
        .read_timeout(Duration::from_secs(120))
        .build()?;
    let mut attempt = 1;
    let bytes = loop {
        match fetch(&client, url).await {
            Err(error) if attempt < MAX_ATTEMPTS && is_temporary(&error) => {
                tracing::warn!("trying again in {delay:?}: {:#}", anyhow::Error::from(error));
                tokio::time::sleep(delay).await;
                attempt += 1;
                delay *= 2;
            }
            result => break result?,
        }
    };
    let actual = sha256_hex(&bytes);
    ensure!(actual == expected, "{url} has the SHA-256 {actual}, not the pinned {expected}");
    Ok(bytes)
}

async fn fetch(client: &Client, url: &str) -> reqwest::Result<Vec<u8>> {
    let mut response = client.get(url).send().await?.error_for_status()?;
    let mut bytes = Vec::new();
    while bytes.len() <= MAX_PACKAGE_BYTES
        && let Some(chunk) = response.chunk().await?
    {
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

fn is_temporary(error: &reqwest::Error) -> bool {
    error.status().is_none_or(|status| {
        status.is_server_error()
            || matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS)
    })
}
