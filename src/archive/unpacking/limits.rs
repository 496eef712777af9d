//! The limits on unpacking, with the words of each refusal.

use crate::{
    config::UnpackConfig,
    model::{Cause, Failure, human_size},
};

/// The mean length of a path that the limit on members allows for.
const BYTES_PER_PATH: u64 = 200;
const MIN_PATH_BYTES: u64 = 1 << 20;

/// What one container may unpack to. For a file of the source, that includes all levels inside it.
#[derive(Debug, Clone, Copy)]
pub(in crate::archive) struct Allowance {
    config: UnpackConfig,
    size: u64,
}

impl Allowance {
    pub fn new(config: UnpackConfig, size: u64) -> Self {
        Self { config, size }
    }

    pub fn check_members(&self, count: u64, path_bytes: u64) -> Result<(), Failure> {
        let max = u64::from(self.config.members);
        require(count <= max, || format!("more than {max} files and folders (unpack.members)"))?;
        let max = (max * BYTES_PER_PATH).max(MIN_PATH_BYTES);
        require(path_bytes <= max, || format!("over {} of names (unpack.members)", human_size(max)))
    }

    pub fn check_bytes(&self, bytes: u64) -> Result<(), Failure> {
        let (max, setting) = self.config.max_bytes(self.size);
        require(bytes <= max, || format!("more than {} ({setting})", human_size(max)))
    }

    /// `depth` is 1 for a file of the source.
    pub fn check_depth(&self, depth: u32) -> Result<(), Failure> {
        let max = self.config.depth;
        require(depth <= max, || format!("containers more than {max} deep (unpack.depth)"))
    }
}

fn require(is_within: bool, excess: impl FnOnce() -> String) -> Result<(), Failure> {
    let refusal = || format!("Unpacking it would give {}.", excess());
    if is_within { Ok(()) } else { Err(Failure::new(Cause::TooLarge, refusal())) }
}
