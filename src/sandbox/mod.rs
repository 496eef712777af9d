//! Runs tasks in long-lived, sandboxed child processes, so that a crash or a hang costs one task.
//! Knows nothing of what a task means.

pub mod blinkers;
mod memory;
mod pool;
mod process;
pub mod sandbox;
pub mod wire;
mod workplace;

pub use pool::{Lane, Pool};
pub use process::{Launcher, Reply};
