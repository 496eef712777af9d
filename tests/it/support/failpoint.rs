//! Commands that stop themselves at a failpoint.

use super::{Fonds, Process, eventually};

pub fn start_with_failpoint(fonds: &Fonds, args: &[&str], failpoint: &str) -> Process {
    let mut command = fonds.command(args);
    command.env("FONDS_FAILPOINT", failpoint);
    Process::start(command)
}

pub fn wait_until_stopped(process: &mut Process, failpoint: &str) {
    assert_eq!(process.word_after("stopped at failpoint "), failpoint);
    eventually("the process has stopped", || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
        status.contains("State:\tT").then_some(())
    });
}

/// Starts a command, and returns once it has stopped at `failpoint`.
pub fn stopped_at(fonds: &Fonds, args: &[&str], failpoint: &str) -> Process {
    let mut process = start_with_failpoint(fonds, args, failpoint);
    wait_until_stopped(&mut process, failpoint);
    process
}
