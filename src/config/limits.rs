//! The `[limits]` table: how much one file or one request may cost.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// The timeout for one preview or one image.
    pub render_seconds: u64,
    /// The timeout for the slow work on one file, such as a transcode.
    pub surrogate_seconds: u64,
    /// The memory limit of one renderer process.
    pub render_memory_mb: u64,
    /// The most pixels in one picture.
    pub pixels: u64,
    /// The most pages in one document.
    pub pages: u32,
    /// The most members listed from one container or mailbox.
    pub members: u32,
    /// The most text stored from one file.
    pub text_bytes: usize,
    /// The most pixels in one Image API response: its `maxArea`.
    pub image_area: u64,
    /// The most images being drawn or waiting to be. Further requests get 503.
    pub image_queue: usize,
    /// The size of the disk cache of pyramids and drawn images.
    pub image_cache_mb: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            render_seconds: 120,
            surrogate_seconds: 6 * 3600,
            render_memory_mb: 2048,
            pixels: 2_000_000_000,
            pages: 50_000,
            members: 100_000,
            text_bytes: 8_000_000,
            image_area: 52_000_000,
            image_queue: 512,
            image_cache_mb: 10_000,
        }
    }
}
