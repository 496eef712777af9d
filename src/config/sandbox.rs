//! The `[sandbox]` table: what confinement the renderers must have.

use serde::Deserialize;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SandboxConfig {
    /// Decode nothing unless both Landlock and seccomp are in force.
    pub required: bool,
}
