//! One child as its parent sees it: sends it a task, enforces the limits on time and memory, and
//! kills it with all its descendants.

use std::{
    fs::File,
    io,
    io::Read,
    os::{
        fd::OwnedFd,
        unix::{
            net::UnixStream,
            process::{CommandExt, ExitStatusExt},
        },
    },
    process::{Child, ChildStderr, Command, ExitStatus, Stdio},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    io::Errno,
    net::{RecvFlags, recv},
    process::{Pid, Signal, kill_process_group},
};

use super::{
    ipc::{HEADER_LEN, IpcFrame, payload_lengths},
    memory,
    scratch_dirs::ScratchDirs,
};
use crate::model::{Artifact, Cause, Failure};

/// How long a child may take to start, and how long a write to it may block.
pub(super) const START_TIMEOUT: Duration = Duration::from_secs(120);
/// How often the limits of a busy child are checked.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A child that a hostile file has compromised must not make its parent allocate without limit.
const MAX_REPLY_BYTES: usize = 1 << 30;
const STDERR_TAIL_BYTES: usize = 2048;

/// A child's answer to a task, with the artifacts that it left in its scratch folder.
#[derive(Debug)]
pub struct ChildReply {
    pub json: Vec<u8>,
    pub bytes: Vec<u8>,
    pub artifacts: Vec<(Artifact, File)>,
}

/// Why there is no reply. The child cannot be used again.
pub(super) enum ChildError {
    /// The child was gone before it read the task, so the task can be retried.
    TaskNotRead,
    Failed(Failure),
}

impl ChildError {
    fn failed(cause: Cause, message: impl Into<String>) -> Self {
        Self::Failed(Failure::new(cause, message))
    }
}

pub(super) struct ChildProcess {
    /// Set after the handshake if the child must not be sent files.
    pub(super) refusal: Option<Failure>,
    child: Child,
    exit_status: Option<ExitStatus>,
    socket: UnixStream,
    stderr: ChildStderr,
    stderr_tail: Vec<u8>,
    memory_limit_mb: u64,
    dirs: ScratchDirs,
}

/// Decides when to stop waiting for one task.
struct Watchdog<'a> {
    started_at: Instant,
    checked_at: Instant,
    timeout: Duration,
    is_cancelled: &'a dyn Fn() -> bool,
}

impl ChildProcess {
    /// Spawns `command` with a socket to this process as its standard input.
    pub(super) fn spawn(
        mut command: Command,
        dirs: ScratchDirs,
        memory_limit_mb: u64,
    ) -> Result<Self> {
        let (socket, child_socket) = UnixStream::pair()?;
        socket.set_write_timeout(Some(START_TIMEOUT))?;
        // In a process group of its own it does not get Ctrl-C, which would look like a crash.
        command.stdin(OwnedFd::from(child_socket)).stderr(Stdio::piped()).process_group(0);
        let mut child = command.spawn().context("cannot start a renderer process")?;
        // The command holds the child's end of the socket, which would hide the child's death.
        drop(command);
        let stderr = child.stderr.take().context("the renderer process has no standard error")?;
        rustix::io::ioctl_fionbio(&stderr, true)?;
        let stderr_tail = Vec::new();
        Ok(Self {
            refusal: None,
            child,
            exit_status: None,
            socket,
            stderr,
            stderr_tail,
            memory_limit_mb,
            dirs,
        })
    }

    /// Sends a task and waits for the reply, until the timeout or until it is cancelled.
    pub(super) fn exchange(
        &mut self,
        task: &IpcFrame,
        timeout: Duration,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<ChildReply, ChildError> {
        // Its folders are in the cache, which may be deleted at any time.
        if !self.dirs.scratch().exists() {
            return Err(ChildError::TaskNotRead);
        }
        self.stderr_tail.clear();
        task.send(&self.socket).map_err(|_| ChildError::TaskNotRead)?;
        let now = Instant::now();
        let mut watchdog = Watchdog { started_at: now, checked_at: now, timeout, is_cancelled };

        let mut header = [0; HEADER_LEN];
        self.read_exact(&mut header, &mut watchdog)?;
        let lengths = payload_lengths(&header);
        if lengths.iter().sum::<usize>() > MAX_REPLY_BYTES {
            return Err(ChildError::failed(Cause::TooLarge, "The result is larger than 1 GiB."));
        }
        let [mut json, mut bytes] = lengths.map(|length| vec![0; length]);
        self.read_exact(&mut json, &mut watchdog)?;
        self.read_exact(&mut bytes, &mut watchdog)?;
        let artifacts = self.dirs.take_artifacts().map_err(|error| {
            let message = format!("What the renderer made cannot be read: {error}.");
            ChildError::failed(Cause::Crashed, message)
        })?;
        Ok(ChildReply { json, bytes, artifacts })
    }

    fn read_exact(
        &mut self,
        mut buffer: &mut [u8],
        watchdog: &mut Watchdog<'_>,
    ) -> Result<(), ChildError> {
        while !buffer.is_empty() {
            match recv(&self.socket, &mut *buffer, RecvFlags::DONTWAIT) {
                Ok((0, _)) => return Err(self.crash_error()),
                Ok((count, _)) => buffer = &mut buffer[count..],
                Err(Errno::AGAIN | Errno::INTR) => self.wait_for_output(watchdog)?,
                // The other end was closed with bytes unread.
                Err(Errno::CONNRESET) => return Err(ChildError::TaskNotRead),
                Err(_) => return Err(self.crash_error()),
            }
        }
        Ok(())
    }

    /// Checks the limits if that is due, then waits for at most one [`POLL_INTERVAL`].
    fn wait_for_output(&mut self, watchdog: &mut Watchdog<'_>) -> Result<(), ChildError> {
        if watchdog.checked_at.elapsed() >= POLL_INTERVAL {
            watchdog.checked_at = Instant::now();
            if memory::process_tree_bytes(self.child.id()) >> 20 > self.memory_limit_mb {
                return Err(self.out_of_memory_error());
            }
            if watchdog.started_at.elapsed() > watchdog.timeout || (watchdog.is_cancelled)() {
                let message = format!("It was not done after {} s.", watchdog.timeout.as_secs());
                return Err(ChildError::failed(Cause::TimedOut, message));
            }
        }
        let mut descriptors =
            [PollFd::new(&self.socket, PollFlags::IN), PollFd::new(&self.stderr, PollFlags::IN)];
        // If a signal interrupts this, the caller comes back.
        let _ = poll(&mut descriptors, Timespec::try_from(POLL_INTERVAL).ok().as_ref());
        if !descriptors[1].revents().is_empty() {
            self.drain_stderr();
        }
        Ok(())
    }

    /// A full pipe would block the child.
    fn drain_stderr(&mut self) {
        // Ends with `WouldBlock` once the pipe is empty.
        let _ = (&mut self.stderr).take(1 << 16).read_to_end(&mut self.stderr_tail);
        self.stderr_tail.drain(..self.stderr_tail.len().saturating_sub(STDERR_TAIL_BYTES));
    }

    /// The end of what the child has written to standard error during its latest task.
    pub(super) fn stderr_tail(&mut self) -> String {
        self.drain_stderr();
        String::from_utf8_lossy(&self.stderr_tail).trim().to_owned()
    }

    fn out_of_memory_error(&self) -> ChildError {
        let message = format!("It needs more than {} MB of memory.", self.memory_limit_mb);
        ChildError::failed(Cause::TooLarge, message)
    }

    /// Reaps a child that has closed its socket, and works out why it died.
    fn crash_error(&mut self) -> ChildError {
        let status = self.kill_and_wait();
        let stderr = self.stderr_tail();
        if stderr.contains("memory allocation of") {
            return self.out_of_memory_error();
        }
        tracing::debug!(?status, last_words = stderr, "a renderer process died");
        // Like a shell, bwrap reports a signal as the exit code 128 plus its number.
        let signal = status.ok().and_then(|status| {
            status.signal().or(status.code().filter(|&code| code > 128).map(|code| code - 128))
        });
        let message = match signal {
            _ if stderr.contains("panicked") => "The renderer gave up on this file.".to_owned(),
            Some(signal) => format!("The renderer was killed by signal {signal}."),
            None => "The renderer ended before it was done.".to_owned(),
        };
        ChildError::failed(Cause::Crashed, message)
    }

    fn kill_and_wait(&mut self) -> io::Result<ExitStatus> {
        // Once the child has been reaped, its PID may belong to another process.
        if let Some(status) = self.exit_status {
            return Ok(status);
        }
        // Fails if the group is already gone.
        let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        self.child.wait().inspect(|&status| self.exit_status = Some(status))
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        let _ = self.kill_and_wait();
    }
}
