//! Tries each layer of the sandbox alone in a child process, and then all that work together.

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::TempDir;

use super::diagnosis::Diagnosis;
use crate::{
    config::AppConfig,
    dependencies::programs::BWRAP,
    sandbox::{Attempt, Launcher, Layer, TrialOutcome, TrialTargets},
};

const LABEL: &str = "Sandbox";

pub(super) fn check(config: &AppConfig) -> Vec<Diagnosis> {
    let trials = match Trials::new(config).context("it cannot be tried") {
        Ok(trials) => trials,
        Err(error) => {
            return vec![summarise(config, Err(error), "check that TMPDIR can be written to")];
        }
    };
    let results = Layer::ALL.map(|layer| (layer, trials.try_alone(layer)));
    let has_bwrap = results.iter().any(|(layer, it)| *layer == Layer::Bubblewrap && it.is_ok());
    let mut diagnoses: Vec<_> = results.map(|(layer, result)| diagnose(layer, result)).into();
    let remedy = "mend Landlock and seccomp, above";
    diagnoses.push(summarise(config, trials.try_together(has_bwrap), remedy));
    diagnoses
}

fn diagnose(layer: Layer, result: Result<String>) -> Diagnosis {
    let (if_missing, remedy) = match layer {
        Layer::Bubblewrap if BWRAP.find().is_none() => {
            return Diagnosis::for_program(BWRAP, result);
        }
        Layer::Bubblewrap => (
            BWRAP.if_missing,
            "allow user namespaces on this machine or in this container; on Ubuntu, load the \
             AppArmor profile contrib/apparmor/fonds",
        ),
        Layer::Landlock => (
            "only bwrap can keep renderers from other files",
            "use Linux 5.13 or later with `landlock` in its `lsm=` list, and let a container make \
             the landlock_* system calls",
        ),
        Layer::Seccomp => (
            "only bwrap can keep renderers from the network and from Postgres",
            "use a kernel with CONFIG_SECCOMP_FILTER, and let a container call seccomp",
        ),
    };
    Diagnosis::optional(layer.name(), result, if_missing, remedy)
}

fn summarise(config: &AppConfig, result: Result<String>, remedy: &str) -> Diagnosis {
    if config.sandbox.required {
        let result = result.context("[sandbox] required is set, and no file is decoded");
        return Diagnosis::required(LABEL, result, remedy);
    }
    let remedy = format!("{remedy}; [sandbox] required = true refuses to decode meanwhile");
    Diagnosis::optional(LABEL, result, "a hostile file could do harm", &remedy)
}

struct Trials {
    launcher: Launcher,
    targets: TrialTargets,
    /// What a child with no layer can do. That a layer stops anything else would prove nothing.
    possible: Vec<Attempt>,
    _scratch_root: TempDir,
}

impl Trials {
    fn new(config: &AppConfig) -> Result<Self> {
        let scratch_root = tempfile::tempdir()?;
        let launcher = Launcher::for_samples(config, scratch_root.path());
        let targets = TrialTargets::new()?;
        let possible = launcher.run_trial(&[], &targets)?.succeeded;
        for basic in [Attempt::Read, Attempt::UnixSocket] {
            ensure!(possible.contains(&basic), "even unconfined, a child cannot {}", basic.words());
        }
        Ok(Self { launcher, targets, possible, _scratch_root: scratch_root })
    }

    fn try_alone(&self, layer: Layer) -> Result<String> {
        let TrialOutcome { confinement, succeeded } =
            self.launcher.run_trial(&[layer], &self.targets)?;
        let version = match layer {
            Layer::Bubblewrap => Ok(String::new()),
            Layer::Landlock => confinement.landlock.map(|report| format!("{report}: ")),
            Layer::Seccomp => confinement.seccomp.map(|()| String::new()),
        };
        let version = version.map_err(|reason| anyhow!("not enforced: {reason}"))?;
        let tried = self.possible.iter().filter(|it| Attempt::stopped_by(layer).contains(it));
        let (allowed, stopped): (Vec<_>, Vec<_>) = tried.partition(|it| succeeded.contains(it));
        ensure!(allowed.is_empty(), "a child could still {}", in_words(&allowed, "and"));
        Ok(format!("{version}a child could not {}", in_words(&stopped, "or")))
    }

    fn try_together(&self, has_bwrap: bool) -> Result<String> {
        let mut layers = Layer::ALL.to_vec();
        layers.retain(|&layer| layer != Layer::Bubblewrap || has_bwrap);
        let TrialOutcome { confinement, succeeded } =
            self.launcher.run_trial(&layers, &self.targets)?;
        ensure!(
            succeeded.is_empty(),
            "not confined: a renderer can {}",
            in_words(&succeeded, "and")
        );
        ensure!(confinement.is_confined(), "not confined: that takes both Landlock and seccomp");
        let names: Vec<_> = layers.iter().map(|layer| layer.name()).collect();
        Ok(format!("renderers are confined by {}", list(&names, "and")))
    }
}

fn in_words(attempts: &[Attempt], conjunction: &str) -> String {
    list(&attempts.iter().map(|attempt| attempt.words()).collect::<Vec<_>>(), conjunction)
}

fn list(items: &[&str], conjunction: &str) -> String {
    match items {
        [earlier @ .., last] if !earlier.is_empty() => {
            format!("{} {conjunction} {last}", earlier.join(", "))
        }
        _ => items.concat(),
    }
}
