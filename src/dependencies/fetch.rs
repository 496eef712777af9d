//! Reads one file from a web server, with retries, or from a path, and verifies its checksum.

use std::{fs::File, io, io::Read, path::Path, time::Duration};

use anyhow::{Context, Result, ensure};
use reqwest::{Client, StatusCode};
use sha2::{Digest, Sha256};
use url::Url;

use crate::config::{DownloadSource, choose_tls_provider};

/// Ten times the largest pinned download.
const MAX_BYTES: usize = 64 << 20;

pub(crate) fn sha256_hex(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Fetcher {
    attempts: u32,
    /// Doubles after each temporary error.
    pub(super) first_retry_delay: Duration,
    /// For one attempt, from connecting to the last byte.
    timeout: Duration,
}

impl Fetcher {
    pub(crate) const PATIENT: Self = Self {
        attempts: 5,
        first_retry_delay: Duration::from_secs(1),
        timeout: Duration::from_secs(3600),
    };
    /// For a small file that fonds can do without, and that must not delay the start of a service.
    pub(crate) const QUICK: Self =
        Self { attempts: 1, timeout: Duration::from_secs(3), ..Self::PATIENT };

    /// Fails unless the bytes have the `expected` SHA-256, if there is one.
    pub(crate) async fn fetch(
        self,
        source: &DownloadSource,
        expected: Option<&str>,
    ) -> Result<Vec<u8>> {
        let bytes = match source {
            DownloadSource::Url(url) => self.download(url).await,
            DownloadSource::Path(path) => read(path).map_err(Into::into),
        };
        let bytes = bytes.with_context(|| format!("cannot get {source}"))?;
        ensure!(bytes.len() <= MAX_BYTES, "{source} is larger than {} MiB", MAX_BYTES >> 20);
        if let Some(expected) = expected {
            let actual = sha256_hex(&bytes);
            ensure!(
                actual.eq_ignore_ascii_case(expected),
                "{source} has the SHA-256 {actual}, not the pinned {expected}"
            );
        }
        Ok(bytes)
    }

    /// `None` if there is no such file.
    pub(crate) async fn fetch_if_present(self, source: &DownloadSource) -> Result<Option<Vec<u8>>> {
        match self.fetch(source, None).await {
            Err(error) if is_not_found(&error) => Ok(None),
            result => result.map(Some),
        }
    }

    async fn download(self, url: &Url) -> Result<Vec<u8>> {
        choose_tls_provider();
        let client = Client::builder()
            .user_agent(concat!("fonds/", env!("CARGO_PKG_VERSION")))
            // Not everything has a checksum, so a redirect must not drop TLS.
            .https_only(url.scheme() == "https")
            .connect_timeout(Duration::from_secs(20))
            .read_timeout(Duration::from_secs(120))
            .timeout(self.timeout)
            .build()?;
        let mut attempt = 1;
        let mut delay = self.first_retry_delay;
        loop {
            match get(&client, url).await.map_err(reqwest::Error::without_url) {
                Err(error) if attempt < self.attempts && is_temporary(&error) => {
                    tracing::warn!("trying again in {delay:?}: {:#}", anyhow::Error::from(error));
                    tokio::time::sleep(delay).await;
                    attempt += 1;
                    delay *= 2;
                }
                result => return Ok(result?),
            }
        }
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}

async fn get(client: &Client, url: &Url) -> reqwest::Result<Vec<u8>> {
    let mut response = client.get(url.clone()).send().await?.error_for_status()?;
    let mut bytes = Vec::new();
    while bytes.len() <= MAX_BYTES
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

fn is_not_found(error: &anyhow::Error) -> bool {
    let status = error.downcast_ref().and_then(reqwest::Error::status);
    let kind = error.downcast_ref().map(io::Error::kind);
    status == Some(StatusCode::NOT_FOUND) || kind == Some(io::ErrorKind::NotFound)
}
