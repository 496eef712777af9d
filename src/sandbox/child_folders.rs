//! A child's folders as it sees them, read from the environment that its parent gave it.

use std::{env, path::PathBuf};

use anyhow::{Context, Result};

use super::child_command::{CONFINED_VARIABLE, PARTS_VARIABLE, SCRATCH_VARIABLE};

pub(crate) struct ChildFolders {
    pub(crate) scratch: PathBuf,
    pub(crate) home: PathBuf,
    pub(crate) parts_dir: PathBuf,
    /// If so, `/tmp` and `/proc` are the child's own too.
    pub(crate) is_in_bubblewrap: bool,
}

impl ChildFolders {
    pub(crate) fn from_environment() -> Result<Self> {
        let path =
            |name| env::var_os(name).map(PathBuf::from).context("only fonds itself runs this");
        Ok(Self {
            scratch: path(SCRATCH_VARIABLE)?,
            home: path("HOME")?,
            parts_dir: path(PARTS_VARIABLE)?,
            is_in_bubblewrap: env::var_os(CONFINED_VARIABLE).is_some(),
        })
    }
}
