//! A queue of tasks and the pool of children that run them, each supervised by its own thread.
//!
//! These are plain threads because a child dies with the thread that started it, and an async
//! runtime starts and stops its threads as it likes.

use std::{
    collections::VecDeque, fs::File, io, io::Seek, sync::Arc, thread, thread::JoinHandle,
    time::Duration,
};

use anyhow::{Context, Result, anyhow};
use parking_lot::{Condvar, Mutex, MutexGuard};
use tokio::sync::oneshot;

use super::{
    ipc::IpcFrame,
    launcher::Launcher,
    process::{ChildError, ChildProcess, ChildReply},
};
use crate::model::Failure;

/// A child that is idle for this long is killed, which frees its caches.
const IDLE_TIMEOUT: Duration = Duration::from_secs(120);
/// How many children may fail to start, or to read a task, before the task fails.
const MAX_ATTEMPTS: usize = 3;

#[derive(Debug, Clone, Copy)]
pub struct PoolConfig {
    /// The name of the pool's threads.
    pub name: &'static str,
    /// The most children that run at once.
    pub children: usize,
    /// The timeout of one task, from when a child receives it.
    pub time: Duration,
    /// Added to the children's nice value.
    pub nice: i32,
}

pub struct ChildPool {
    supervisor: Arc<Supervisor>,
    threads: Mutex<Vec<JoinHandle<()>>>,
}

/// What the pool's threads share.
struct Supervisor {
    config: PoolConfig,
    launcher: Launcher,
    queue: Mutex<TaskQueue>,
    queue_changed: Condvar,
}

#[derive(Default)]
struct TaskQueue {
    waiting: VecDeque<QueuedTask>,
    /// How many tasks are waiting or running.
    unfinished: usize,
    is_closed: bool,
}

struct QueuedTask {
    frame: IpcFrame,
    sender: oneshot::Sender<TaskResult>,
}

type TaskResult = Result<Result<ChildReply, Failure>>;

impl ChildPool {
    /// Starts no thread or child until there is a task.
    pub fn new(launcher: Launcher, config: PoolConfig) -> Self {
        let supervisor =
            Supervisor { config, launcher, queue: Mutex::default(), queue_changed: Condvar::new() };
        Self { supervisor: Arc::new(supervisor), threads: Mutex::default() }
    }

    /// Waits for a free child and for its reply. The outer error is a system error, and the inner
    /// one the death or refusal of the child. Dropping the future cancels the task.
    pub async fn run(&self, task: IpcFrame) -> Result<Result<ChildReply, Failure>> {
        let (sender, receiver) = oneshot::channel();
        self.enqueue(QueuedTask { frame: task, sender })?;
        receiver.await.context("the renderer pool has stopped")?
    }

    fn enqueue(&self, task: QueuedTask) -> Result<()> {
        let config = self.supervisor.config;
        let mut threads = self.threads.lock();
        let mut queue = self.supervisor.queue.lock();
        if queue.unfinished >= threads.len() && threads.len() < config.children {
            let supervisor = Arc::clone(&self.supervisor);
            let builder = thread::Builder::new().name(config.name.to_owned());
            let thread = builder.spawn(move || supervisor.run_until_closed());
            threads.push(thread.context("cannot start a thread")?);
        }
        queue.unfinished += 1;
        queue.waiting.push_back(task);
        self.supervisor.queue_changed.notify_one();
        Ok(())
    }
}

impl Drop for ChildPool {
    fn drop(&mut self) {
        self.supervisor.queue.lock().is_closed = true;
        self.supervisor.queue_changed.notify_all();
        self.threads.get_mut().drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Supervisor {
    /// The main loop of one thread, which has at most one child.
    fn run_until_closed(&self) {
        // Best effort. On Linux the nice value is the thread's own, and its children inherit it.
        let _ = rustix::process::nice(self.config.nice);
        let mut idle_child = None;
        while let Some(task) = self.next_task(&mut idle_child) {
            let result = (!task.sender.is_closed()).then(|| self.run_task(&mut idle_child, &task));
            self.queue.lock().unfinished -= 1;
            if let Some(result) = result {
                // Fails if the task was cancelled meanwhile.
                let _ = task.sender.send(result);
            }
        }
    }

    /// Waits for a task, and kills `idle_child` if none comes in time. `None` once the pool closes.
    fn next_task(&self, idle_child: &mut Option<ChildProcess>) -> Option<QueuedTask> {
        let mut queue = self.queue.lock();
        while !queue.is_closed {
            if let Some(task) = queue.waiting.pop_front() {
                return Some(task);
            }
            if self.queue_changed.wait_for(&mut queue, IDLE_TIMEOUT).timed_out() {
                MutexGuard::unlocked(&mut queue, || *idle_child = None);
            }
        }
        None
    }

    /// Runs `task` in `idle_child` or in a new one. A child that replies becomes `idle_child`.
    fn run_task(&self, idle_child: &mut Option<ChildProcess>, task: &QueuedTask) -> TaskResult {
        let mut last_error = anyhow!("renderer processes die as soon as they start");
        for _ in 0..MAX_ATTEMPTS {
            let mut child = match idle_child.take().map_or_else(|| self.launcher.start(), Ok) {
                Ok(child) => child,
                Err(error) => {
                    last_error = error;
                    continue;
                }
            };
            if let Some(refusal) = child.refusal.clone() {
                // Kept, or every file of an ingest would start another.
                *idle_child = Some(child);
                return Ok(Err(refusal));
            }
            task.frame.files.iter().try_for_each(rewind_unless_stream)?;
            match child.exchange(&task.frame, self.config.time, &|| task.sender.is_closed()) {
                Ok(reply) => {
                    *idle_child = Some(child);
                    return Ok(Ok(reply));
                }
                Err(ChildError::Failed(failure)) => return Ok(Err(failure)),
                Err(ChildError::TaskNotRead) => {}
            }
        }
        Err(last_error)
    }
}

fn rewind_unless_stream(mut file: &File) -> io::Result<()> {
    match file.rewind() {
        Err(error) if error.kind() == io::ErrorKind::NotSeekable => Ok(()),
        result => result,
    }
}
