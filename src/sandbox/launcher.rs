//! Starts a child, and waits until it is ready for tasks.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::{
    child_command::child_command,
    ipc::IpcFrame,
    process::{ChildProcess, START_TIMEOUT},
    scratch_dirs::ScratchDirs,
};
use crate::config::{Config, Limits};

/// The settings with which children are started.
#[derive(Debug, Clone)]
pub struct Launcher {
    /// Holds every child's [`ScratchDirs`].
    scratch_root: PathBuf,
    parts_dir: PathBuf,
    limits: Limits,
}

impl Launcher {
    pub fn new(config: &Config) -> Self {
        Self {
            scratch_root: config.cache_dir().join("children"),
            parts_dir: config.parts_dir.clone(),
            limits: config.limits.clone(),
        }
    }

    /// The child dies with the thread that calls this.
    pub(super) fn start(&self) -> Result<ChildProcess> {
        let dirs = ScratchDirs::new(&self.scratch_root)
            .with_context(|| format!("cannot make a folder in {}", self.scratch_root.display()))?;
        let command = child_command(&dirs, &self.parts_dir)?;
        let mut process = ChildProcess::spawn(command, dirs, self.limits.render_memory_mb)?;

        // The handshake: the child receives its limits, and replies once it has applied them.
        let limits = IpcFrame { json: serde_json::to_vec(&self.limits)?, ..IpcFrame::default() };
        if process.exchange(&limits, START_TIMEOUT, &|| false).is_err() {
            bail!("a renderer process did not start: {}", process.stderr_tail());
        }
        Ok(process)
    }
}
