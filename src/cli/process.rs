//! Sets up the process for a command: logging, the async runtime, the open-file limit and signals.

use std::{io, io::IsTerminal};

use anyhow::Result;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing_subscriber::EnvFilter;

use super::status::Status;
use crate::config::{LogFormat, choose_tls_provider};

/// A crawl keeps one folder open for each level of depth, and a server one file for each download.
const MAX_OPEN_FILES: u64 = 65_536;

pub(super) fn run<T>(log_format: LogFormat, work: impl Future<Output = Result<T>>) -> Result<T> {
    let filter = EnvFilter::try_from_env("FONDS_LOG").unwrap_or_else(|_| "error,fonds=info".into());
    let subscriber = tracing_subscriber::fmt().with_env_filter(filter).with_writer(io::stderr);
    match log_format {
        LogFormat::Json => subscriber.json().flatten_event(true).init(),
        LogFormat::Text => {
            subscriber.with_ansi(io::stderr().is_terminal()).with_target(false).init()
        }
    }
    choose_tls_provider();

    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let raised = current.map(|limit| limit.max(maximum.unwrap_or(u64::MAX).min(MAX_OPEN_FILES)));
    // Best effort: most commands work within the lower limit.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: raised, maximum });

    tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(work)
}

/// Cancelled by the first SIGINT or SIGTERM. A second one ends the process at once.
pub(super) fn stop_signal() -> io::Result<CancellationToken> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let stop = CancellationToken::new();
    let signalled = stop.clone();
    tokio::spawn(async move {
        loop {
            tokio::select! {
                _ = interrupt.recv() => {}
                _ = terminate.recv() => {}
            }
            if signalled.is_cancelled() {
                std::process::exit(Status::Failed as i32);
            }
            signalled.cancel();
        }
    });
    Ok(stop)
}
