//! Runs blocking work off the async runtime.

use super::error::Result;

/// For work that waits on a disk or keeps a core busy, which would stall other requests.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    Ok(tokio::task::spawn_blocking(work).await?)
}
