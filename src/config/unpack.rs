//! The `[unpack]` table: how much one file of a source may unpack to.

use serde::Deserialize;

/// The limit on the ratio applies only to what is unpacked beyond this.
const BYTES_AT_ANY_RATIO: u64 = 256_000_000;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct UnpackConfig {
    /// How many containers may lie one inside another.
    pub depth: u32,
    /// The most files and folders.
    pub members: u32,
    pub size_mb: u64,
    /// How many times its own size a file may unpack to.
    pub ratio: u64,
}

impl Default for UnpackConfig {
    fn default() -> Self {
        Self { depth: 16, members: 5_000_000, size_mb: 8_000_000, ratio: 200 }
    }
}

impl UnpackConfig {
    /// The most bytes that a container of `size` may unpack to, and the setting that decides it.
    pub(crate) fn max_bytes(&self, size: u64) -> (u64, &'static str) {
        let by_ratio = size.saturating_mul(self.ratio).saturating_add(BYTES_AT_ANY_RATIO);
        (by_ratio, "unpack.ratio").min((self.size_mb.saturating_mul(1_000_000), "unpack.size_mb"))
    }
}
