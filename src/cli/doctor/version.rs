//! Asks a program for its version.

use std::{path::Path, process::Stdio, time::Duration};

use anyhow::{Context, Result, ensure};
use tokio::{process::Command, time::timeout};

/// How long a program may take to print its version.
const VERSION_TIMEOUT: Duration = Duration::from_secs(60);

/// The first line that `program` prints for `flag`, without any copyright notice.
pub(super) async fn version_line(program: &Path, flag: &str) -> Result<String> {
    let run = Command::new(program).arg(flag).stdin(Stdio::null()).kill_on_drop(true).output();
    let message = || format!("{} does not run", program.display());
    let output =
        timeout(VERSION_TIMEOUT, run).await.with_context(message)?.with_context(message)?;
    ensure!(output.status.success(), message());
    let stdout = String::from_utf8_lossy(&output.stdout);
    let line = stdout.lines().next().unwrap_or_default();
    Ok(line.split(" Copyright").next().unwrap_or_default().trim().to_owned())
}
