//! The commands for decisions, accounts and tokens.

use std::sync::Arc;

use anyhow::Result;

use super::Status;
use crate::pipeline::Archive;

#[derive(Debug, clap::Subcommand)]
pub enum Command {}

impl Command {
    pub async fn run(self, _archive: &Arc<Archive>) -> Result<Status> {
        match self {}
    }
}

/// What `serve` tells its operator about signing in.
pub async fn greeting(_archive: &Archive) -> Result<Option<String>> {
    Ok(None)
}
