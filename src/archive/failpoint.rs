//! Named points at which a crash test can pause the process, and then kill it or Postgres.

use std::sync::{
    LazyLock,
    atomic::{AtomicBool, Ordering},
};

use rustix::process::{Signal, getpid, kill_process};

static CHOSEN: LazyLock<Option<String>> = LazyLock::new(|| std::env::var("FONDS_FAILPOINT").ok());
static WAS_REACHED: AtomicBool = AtomicBool::new(false);

/// If `FONDS_FAILPOINT` is `name`, stops the process with `SIGSTOP` the first time it gets here.
pub(super) fn failpoint(name: &str) {
    if CHOSEN.as_deref() == Some(name) && !WAS_REACHED.swap(true, Ordering::Relaxed) {
        eprintln!("fonds: stopped at failpoint {name}");
        // A process may always signal itself.
        let _ = kill_process(getpid(), Signal::STOP);
    }
}
