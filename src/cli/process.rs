//! What a running command needs from its process: logs, a runtime, open files, signals.

use std::io::{
    IsTerminal, {self},
};

use anyhow::Result;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing_subscriber::EnvFilter;

use crate::config::{LogFormat, choose_tls_provider};

/// A walk keeps one folder open for each level of depth, and a server one file for each download.
const OPEN_FILES: u64 = 65_536;

pub fn run<T>(log_format: LogFormat, work: impl Future<Output = Result<T>>) -> Result<T> {
    let filter = EnvFilter::try_from_env("FONDS_LOG").unwrap_or_else(|_| "error,fonds=info".into());
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(io::stderr);
    match log_format {
        LogFormat::Json => log.json().flatten_event(true).init(),
        LogFormat::Text => log.with_ansi(io::stderr().is_terminal()).with_target(false).init(),
    }
    choose_tls_provider();

    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = current.map(|now| now.max(maximum.unwrap_or(u64::MAX).min(OPEN_FILES)));
    let _best_effort = setrlimit(Resource::Nofile, Rlimit { current: wanted, maximum });

    tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(work)
}

/// Cancelled by the first SIGINT or SIGTERM. A second one ends the process at once.
pub fn stop_signal() -> io::Result<CancellationToken> {
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    let stop = CancellationToken::new();
    let signalled = stop.clone();
    tokio::spawn(async move {
        loop {
            tokio::select! {
                _ = interrupt.recv() => {}
                _ = terminate.recv() => {}
            }
            if signalled.is_cancelled() {
                std::process::exit(super::Status::Failed as i32);
            }
            signalled.cancel();
        }
    });
    Ok(stop)
}
