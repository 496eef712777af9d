//! The `[disk]` table: how much space fonds leaves free.

use serde::Deserialize;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DiskConfig {
    /// The free space to leave on each volume. The default depends on the size of the volume.
    pub reserve_mb: Option<u64>,
}
