//! Runs tasks in long-lived, sandboxed child processes, so that a crash or a hang costs one task.
//! Knows nothing of what a task means.
//!
//! `bubblewrap` gives each child namespaces of its own, where the machine allows that. With or
//! without it, the child applies `landlock` and `seccomp` to itself before it is sent a file, and
//! tells its parent what the kernel enforced.

mod bubblewrap;
mod child_command;
mod child_folders;
mod confine;
mod confinement;
mod greeting;
mod inherited;
pub(crate) mod ipc;
mod landlock;
mod launcher;
mod memory;
mod pool;
mod process;
mod restrict;
mod scratch_dirs;
mod seccomp;
mod syscall_rules;
mod system_paths;
mod trial;

pub use bubblewrap::probe;
pub use child_command::{CHILD_COMMAND, CONFINED_VARIABLE, PARTS_VARIABLE, SCRATCH_VARIABLE};
pub(crate) use child_folders::ChildFolders;
pub(crate) use confine::confine_this_process;
pub(crate) use confinement::Layer;
pub(crate) use greeting::Greeting;
pub use ipc::IpcFrame;
pub(crate) use landlock::restrict_writes_to;
pub use launcher::Launcher;
pub use pool::{ChildPool, PoolConfig};
pub use process::ChildReply;
pub(crate) use restrict::{deny_network, restrict};
pub use system_paths::{PASSWD_PATH, SYSTEM_PATHS};
pub(crate) use trial::{Attempt, TrialOutcome, TrialTargets};
