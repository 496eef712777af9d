//! One child as its parent sees it: started, given a task, watched, and ended with all it began.

use std::{
    fs::File,
    io::{
        Read, {self},
    },
    os::{
        fd::OwnedFd,
        unix::{
            net::UnixStream,
            process::{CommandExt, ExitStatusExt},
        },
    },
    path::PathBuf,
    process::{Child, ChildStderr, ExitStatus, Stdio},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    io::Errno,
    net::{RecvFlags, recv},
    process::{Pid, Signal, kill_process_group},
};

use super::{
    memory, sandbox,
    wire::{
        Frame, HEADER, {self},
    },
    workplace::Workplace,
};
use crate::{
    config::{Config, Limits},
    model::{Cause, Failure},
    render::renderer::Artifact,
};

/// How often the memory of a busy child is measured.
const TICK: Duration = Duration::from_millis(100);
const START_TIME: Duration = Duration::from_secs(120);
/// A child that a hostile file has taken over must not make its parent hold any amount.
const LARGEST_REPLY: usize = 1 << 30;
const LAST_WORDS: usize = 2048;

/// What it takes to start a child.
#[derive(Debug, Clone)]
pub struct Launcher {
    folder: PathBuf,
    parts_dir: PathBuf,
    limits: Limits,
}

#[derive(Debug)]
pub struct Reply {
    pub json: Vec<u8>,
    pub bytes: Vec<u8>,
    pub artifacts: Vec<(Artifact, File)>,
}

/// Why there is no reply. The child is of no more use.
pub(super) enum Loss {
    /// It was lost before it read the task, so the task is not to blame.
    Unread,
    Failed(Failure),
}

pub(super) struct Process {
    child: Child,
    status: Option<ExitStatus>,
    socket: UnixStream,
    errors: ChildStderr,
    last_words: Vec<u8>,
    memory_mb: u64,
    place: Workplace,
}

impl Launcher {
    pub fn new(config: &Config) -> Self {
        let folder = config.cache_dir().join("children");
        Self { folder, parts_dir: config.parts_dir.clone(), limits: config.limits.clone() }
    }

    /// The child dies with the thread that calls this.
    pub(super) fn start(&self) -> Result<Process> {
        let place = Workplace::new(&self.folder)
            .with_context(|| format!("cannot make a folder in {}", self.folder.display()))?;
        let (socket, theirs) = UnixStream::pair()?;
        socket.set_write_timeout(Some(START_TIME))?;
        // In a group of its own, Ctrl-C does not reach it and is not mistaken for a crash.
        let mut child = sandbox::command(&place, &self.parts_dir)?
            .stdin(OwnedFd::from(theirs))
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()
            .context("cannot start a renderer process")?;
        let errors = child.stderr.take().context("the renderer process has no standard error")?;
        rustix::io::ioctl_fionbio(&errors, true)?;
        let memory_mb = self.limits.render_memory_mb;
        let last_words = Vec::new();
        let mut process =
            Process { child, status: None, socket, errors, last_words, memory_mb, place };

        let limits = Frame { json: serde_json::to_vec(&self.limits)?, ..Frame::default() };
        if process.exchange(&limits, START_TIME, &|| false).is_err() {
            bail!("a renderer process did not start: {}", process.last_words());
        }
        Ok(process)
    }
}

impl Process {
    /// Sends a task and waits for the reply, until the time is up or nobody wants it.
    pub(super) fn exchange(
        &mut self,
        task: &Frame,
        time: Duration,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Reply, Loss> {
        // Its folders are in the cache, which may be deleted at any time.
        if !self.place.scratch().exists() {
            return Err(Loss::Unread);
        }
        self.last_words.clear();
        task.send(&self.socket).map_err(|_| Loss::Unread)?;
        let mut watch =
            Watch { began: Instant::now(), measured: Instant::now(), time, is_unwanted };

        let mut header = [0; HEADER];
        self.fill(&mut header, &mut watch)?;
        let lengths = wire::lengths(&header);
        if lengths.iter().sum::<usize>() > LARGEST_REPLY {
            return Err(failed(Cause::TooLarge, "The result is larger than 1 GiB."));
        }
        let [mut json, mut bytes] = lengths.map(|length| vec![0; length]);
        self.fill(&mut json, &mut watch)?;
        self.fill(&mut bytes, &mut watch)?;
        let artifacts = self.place.collect().map_err(|error| {
            failed(Cause::Crashed, format!("What the renderer made cannot be read: {error}."))
        })?;
        Ok(Reply { json, bytes, artifacts })
    }

    fn fill(&mut self, mut rest: &mut [u8], watch: &mut Watch<'_>) -> Result<(), Loss> {
        while !rest.is_empty() {
            match recv(&self.socket, &mut *rest, RecvFlags::DONTWAIT) {
                Ok((0, _)) => return Err(self.cause_of_death()),
                Ok((count, _)) => rest = &mut rest[count..],
                Err(Errno::AGAIN | Errno::INTR) => self.wait(watch)?,
                // The kernel's word for a socket that was closed with bytes unread.
                Err(Errno::CONNRESET) => return Err(Loss::Unread),
                Err(_) => return Err(self.cause_of_death()),
            }
        }
        Ok(())
    }

    fn wait(&mut self, watch: &mut Watch<'_>) -> Result<(), Loss> {
        if watch.measured.elapsed() >= TICK {
            watch.measured = Instant::now();
            if memory::of_tree(self.child.id()) >> 20 > self.memory_mb {
                return Err(self.out_of_memory());
            }
            if watch.began.elapsed() > watch.time || (watch.is_unwanted)() {
                let message = format!("It was not done after {} s.", watch.time.as_secs());
                return Err(failed(Cause::TimedOut, message));
            }
        }
        let mut sources =
            [PollFd::new(&self.socket, PollFlags::IN), PollFd::new(&self.errors, PollFlags::IN)];
        let _interrupted = poll(&mut sources, Timespec::try_from(TICK).ok().as_ref());
        if !sources[1].revents().is_empty() {
            self.listen();
        }
        Ok(())
    }

    /// Takes what waits on its standard error: a full pipe would stop the child.
    fn listen(&mut self) {
        let _would_block = (&mut self.errors).take(1 << 16).read_to_end(&mut self.last_words);
        self.last_words.drain(..self.last_words.len().saturating_sub(LAST_WORDS));
    }

    fn last_words(&mut self) -> String {
        self.listen();
        String::from_utf8_lossy(&self.last_words).trim().to_owned()
    }

    fn out_of_memory(&self) -> Loss {
        failed(Cause::TooLarge, format!("It needs more than {} MB of memory.", self.memory_mb))
    }

    fn cause_of_death(&mut self) -> Loss {
        let status = self.end();
        let last_words = self.last_words();
        if last_words.contains("memory allocation of") {
            return self.out_of_memory();
        }
        tracing::debug!(?status, last_words, "a renderer process died");
        // bwrap reports a signal as a shell does.
        let signal = status.ok().and_then(|status| {
            status.signal().or(status.code().filter(|&code| code > 128).map(|code| code - 128))
        });
        let message = match signal {
            _ if last_words.contains("panicked") => "The renderer gave up on this file.".to_owned(),
            Some(signal) => format!("The renderer was killed by signal {signal}."),
            None => "The renderer ended before it was done.".to_owned(),
        };
        failed(Cause::Crashed, message)
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        // Once the child has been waited for, its number may be another process's.
        if let Some(status) = self.status {
            return Ok(status);
        }
        let _already_gone = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        self.child.wait().inspect(|&status| self.status = Some(status))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _best_effort = self.end();
    }
}

struct Watch<'a> {
    began: Instant,
    measured: Instant,
    time: Duration,
    is_unwanted: &'a dyn Fn() -> bool,
}

fn failed(cause: Cause, message: impl Into<String>) -> Loss {
    Loss::Failed(Failure::new(cause, message))
}
