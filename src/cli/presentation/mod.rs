//! The commands that write or read IIIF documents.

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
