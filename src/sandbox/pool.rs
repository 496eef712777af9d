//! A queue of tasks and the children that work it off, each watched by a thread of its own.
//!
//! Threads, because a child dies with the thread that started it, and a runtime's threads come
//! and go.

use std::{
    collections::VecDeque,
    io::Seek,
    sync::Arc,
    thread::{
        JoinHandle, {self},
    },
    time::Duration,
};

use anyhow::{Context, Result, anyhow};
use parking_lot::{Condvar, Mutex};
use tokio::sync::oneshot;

use super::{
    process::{Launcher, Loss, Process, Reply},
    wire::Frame,
};
use crate::model::Failure;

/// A child with nothing to do for this long is ended, which frees what it keeps warm.
const IDLE_TIME: Duration = Duration::from_secs(120);
const ATTEMPTS: usize = 3;

/// How one pool works.
#[derive(Debug, Clone, Copy)]
pub struct Lane {
    pub name: &'static str,
    pub children: usize,
    /// For one task, from when a child takes it.
    pub time: Duration,
    /// Added to the children's nice value.
    pub nice: i32,
}

pub struct Pool {
    shared: Arc<Shared>,
    threads: Mutex<Vec<JoinHandle<()>>>,
}

struct Shared {
    lane: Lane,
    launcher: Launcher,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<Order>,
    /// Orders waiting or in a child.
    open: usize,
    is_closed: bool,
}

struct Order {
    task: Frame,
    outcome: oneshot::Sender<Result<Result<Reply, Failure>>>,
}

impl Pool {
    /// Starts nothing until there is work.
    pub fn new(launcher: Launcher, lane: Lane) -> Self {
        let shared = Shared { lane, launcher, state: Mutex::default(), changed: Condvar::new() };
        Self { shared: Arc::new(shared), threads: Mutex::default() }
    }

    /// Waits for a free child and for its reply. The outer error is a fault of the machine, the
    /// inner one the death of the child. Dropping the future gives up the task.
    pub async fn run(&self, task: Frame) -> Result<Result<Reply, Failure>> {
        let (outcome, answer) = oneshot::channel();
        self.enqueue(Order { task, outcome })?;
        answer.await.context("the renderer pool has stopped")?
    }

    fn enqueue(&self, order: Order) -> Result<()> {
        let lane = self.shared.lane;
        let mut threads = self.threads.lock();
        let mut state = self.shared.state.lock();
        if state.open >= threads.len() && threads.len() < lane.children {
            let shared = Arc::clone(&self.shared);
            let thread = thread::Builder::new().name(lane.name.to_owned());
            threads.push(thread.spawn(move || shared.work()).context("cannot start a thread")?);
        }
        state.open += 1;
        state.waiting.push_back(order);
        self.shared.changed.notify_one();
        Ok(())
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.shared.state.lock().is_closed = true;
        self.shared.changed.notify_all();
        self.threads.get_mut().drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Shared {
    fn work(&self) {
        // On Linux this is the thread's own value, which its children inherit.
        let _best_effort = rustix::process::nice(self.lane.nice);
        let mut process = None;
        while let Some(order) = self.next(&mut process) {
            let outcome = (!order.outcome.is_closed()).then(|| self.attempt(&mut process, &order));
            self.state.lock().open -= 1;
            if let Some(outcome) = outcome {
                let _unwanted = order.outcome.send(outcome);
            }
        }
    }

    fn next(&self, process: &mut Option<Process>) -> Option<Order> {
        let mut state = self.state.lock();
        while !state.is_closed {
            if let Some(order) = state.waiting.pop_front() {
                return Some(order);
            }
            if self.changed.wait_for(&mut state, IDLE_TIME).timed_out() {
                parking_lot::MutexGuard::unlocked(&mut state, || *process = None);
            }
        }
        None
    }

    fn attempt(&self, kept: &mut Option<Process>, order: &Order) -> Result<Result<Reply, Failure>> {
        let mut fault = anyhow!("renderer processes die as soon as they start");
        for _ in 0..ATTEMPTS {
            let mut process = match kept.take().map_or_else(|| self.launcher.start(), Ok) {
                Ok(process) => process,
                Err(error) => {
                    fault = error;
                    continue;
                }
            };
            order.task.files.iter().try_for_each(|mut file| file.rewind())?;
            match process.exchange(&order.task, self.lane.time, &|| order.outcome.is_closed()) {
                Ok(reply) => {
                    *kept = Some(process);
                    return Ok(Ok(reply));
                }
                Err(Loss::Failed(failure)) => return Ok(Err(failure)),
                Err(Loss::Unread) => {}
            }
        }
        Err(fault)
    }
}
