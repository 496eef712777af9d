//! Starts a child, waits until it has confined itself, and decides whether it may be sent files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use serde::de::DeserializeOwned;

use super::{
    bubblewrap::Bubblewrap,
    child_command::child_command,
    confinement::{Confinement, Layer},
    greeting::Greeting,
    ipc::IpcFrame,
    process::{ChildProcess, START_TIMEOUT},
    scratch_dirs::ScratchDirs,
    trial::{TrialOutcome, TrialTargets},
};
use crate::{
    config::{AppConfig, Limits},
    model::{Cause, Failure},
};

/// The public can see this, so only the log and `fonds doctor` say which layer is missing.
const REFUSAL: &str = "A sandbox is required, and this machine does not provide it. \
    `fonds doctor` says what is missing. Mend that, then retry.";

/// The settings with which children are started.
#[derive(Debug, Clone)]
pub struct Launcher {
    /// Holds every child's [`ScratchDirs`].
    scratch_root: PathBuf,
    parts_dir: PathBuf,
    limits: Limits,
    is_confinement_required: bool,
}

impl Launcher {
    pub(crate) fn from_config(config: &AppConfig) -> Self {
        Self {
            scratch_root: config.cache_dir().join("children"),
            parts_dir: config.parts_dir.clone(),
            limits: config.limits.clone(),
            is_confinement_required: config.sandbox.required,
        }
    }

    /// For children that get only fonds's own samples, and leave the data directory alone.
    pub(crate) fn for_samples(config: &AppConfig, scratch_root: &Path) -> Self {
        let scratch_root = scratch_root.to_owned();
        Self { scratch_root, is_confinement_required: false, ..Self::from_config(config) }
    }

    /// The child dies with the thread that calls this.
    pub(super) fn start(&self) -> Result<ChildProcess> {
        let greeting = Greeting::Work(self.limits.clone());
        let (mut process, confinement) = self.greet::<Confinement>(Bubblewrap::get(), &greeting)?;
        confinement.log_once(self.is_confinement_required);
        if self.is_confinement_required && !confinement.is_confined() {
            process.refusal = Some(Failure::new(Cause::NotInstalled, REFUSAL));
        }
        Ok(process)
    }

    /// Has a child with only these `layers` try to reach `targets`.
    pub(crate) fn run_trial(
        &self,
        layers: &[Layer],
        targets: &TrialTargets,
    ) -> Result<TrialOutcome> {
        let bwrap = layers.contains(&Layer::Bubblewrap).then(Bubblewrap::detect);
        let bwrap = bwrap.transpose().map_err(|reason| anyhow!(reason))?;
        Ok(self.greet(bwrap.as_ref(), &Greeting::Trial(targets.trial(layers)?))?.1)
    }

    fn greet<Reply: DeserializeOwned>(
        &self,
        bwrap: Option<&Bubblewrap>,
        greeting: &Greeting,
    ) -> Result<(ChildProcess, Reply)> {
        let dirs = ScratchDirs::new(&self.scratch_root)
            .with_context(|| format!("cannot make a folder in {}", self.scratch_root.display()))?;
        let command = child_command(bwrap, &dirs, &self.parts_dir)?;
        let mut process = ChildProcess::spawn(command, dirs, self.limits.render_memory_mb)?;
        let frame = IpcFrame::from_json(greeting)?;
        let Ok(reply) = process.exchange(&frame, START_TIMEOUT, &|| false) else {
            bail!("a renderer process did not start: {}", process.stderr_tail());
        };
        Ok((process, serde_json::from_slice(&reply.json)?))
    }
}
