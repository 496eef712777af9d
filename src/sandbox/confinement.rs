//! What the kernel enforces on a child. The child reports it before it is sent any file, so the
//! parent can trust it.

use std::fmt;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::landlock::LandlockReport;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Layer {
    Bubblewrap,
    Landlock,
    Seccomp,
}

impl Layer {
    pub(crate) const ALL: [Self; 3] = [Self::Bubblewrap, Self::Landlock, Self::Seccomp];

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Bubblewrap => "bwrap",
            Self::Landlock => "Landlock",
            Self::Seccomp => "seccomp",
        }
    }
}

/// Each error says why that layer is not in force.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Confinement {
    pub(crate) is_in_bubblewrap: bool,
    pub(crate) landlock: Result<LandlockReport, String>,
    pub(crate) seccomp: Result<(), String>,
}

impl Confinement {
    /// What `[sandbox] required` asks for. bubblewrap replaces neither layer: inside it, a child
    /// could still write to its original, or change the original's mode.
    pub(crate) fn is_confined(&self) -> bool {
        self.landlock.is_ok() && self.seccomp.is_ok()
    }

    /// Logs this unless an earlier child of this process reported the same.
    pub(super) fn log_once(&self, is_required: bool) {
        static LOGGED: Mutex<Vec<Confinement>> = Mutex::new(Vec::new());
        let mut logged = LOGGED.lock();
        if logged.contains(self) {
            return;
        }
        logged.push(self.clone());
        match &self.landlock {
            _ if !self.is_confined() && is_required => tracing::error!(
                "no file is decoded, because [sandbox] required is set and renderers are not \
                 confined: {self}"
            ),
            _ if !self.is_confined() => tracing::warn!("renderers are not confined: {self}"),
            Ok(landlock) if !landlock.rejected.is_empty() => {
                tracing::warn!("renderers are confined, but some may fail: {self}")
            }
            _ => tracing::info!("renderers are confined: {self}"),
        }
    }
}

impl fmt::Display for Confinement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_in_bubblewrap { "bwrap; " } else { "no bwrap; " })?;
        match &self.landlock {
            Ok(report) => write!(f, "Landlock ({report}); ")?,
            Err(reason) => write!(f, "no Landlock ({reason}); ")?,
        }
        match &self.seccomp {
            Ok(()) => f.write_str("seccomp"),
            Err(reason) => write!(f, "no seccomp ({reason})"),
        }
    }
}
