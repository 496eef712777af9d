//! Runs tasks in long-lived, sandboxed child processes, so that a crash or a hang costs one task.
//! Knows nothing of what a task means.
//!
//! There are two layers. `bubblewrap` gives each child namespaces of its own, where the machine
//! allows that. `landlock` and `seccomp` apply with or without it: a child limits its own writes,
//! and limits the reads and sockets of each program that it starts.

mod bubblewrap;
mod child_command;
pub(crate) mod ipc;
mod landlock;
mod launcher;
mod memory;
mod pool;
mod process;
mod restrict;
mod scratch_dirs;
mod seccomp;
mod system_paths;

pub use bubblewrap::probe;
pub use child_command::{CHILD_COMMAND, CONFINED_VARIABLE, PARTS_VARIABLE, SCRATCH_VARIABLE};
pub use ipc::IpcFrame;
pub(crate) use landlock::restrict_writes_to;
pub use launcher::Launcher;
pub use pool::{ChildPool, PoolConfig};
pub use process::ChildReply;
pub(crate) use restrict::restrict;
pub use system_paths::{PASSWD_PATH, SYSTEM_PATHS};
