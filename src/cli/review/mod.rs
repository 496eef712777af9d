//! The commands for decisions, accounts and tokens.

mod access;
mod token;
mod user;

use std::sync::Arc;

use anyhow::Result;

use super::Status;
use crate::archive::Archive;

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Set who may see a file or a folder; it holds at once, for every version
    Access(access::Args),
    /// Read the log of decisions, undo one, or edit them as a spreadsheet
    #[command(subcommand)]
    Decisions(access::Decisions),
    /// Manage the accounts of staff and readers
    #[command(subcommand)]
    User(user::Command),
    /// Manage the bearer tokens that scripts use
    #[command(subcommand)]
    Token(token::Command),
}

impl Command {
    pub async fn run(self, archive: &Arc<Archive>) -> Result<Status> {
        match self {
            Self::Access(args) => access::run(archive, args).await?,
            Self::Decisions(command) => command.run(archive).await?,
            Self::User(command) => command.run(archive).await?,
            Self::Token(command) => command.run(archive).await?,
        }
        Ok(Status::Done)
    }
}

/// What `serve` tells its operator about signing in.
pub async fn greeting(archive: &Archive) -> Result<Option<String>> {
    Ok(Some(match archive.catalogue.has_admin().await? {
        true => format!("Staff sign in at {}/review", archive.config.base_url()),
        false => {
            format!("Make the first admin with this one-time link: {}", archive.invite(None).await?)
        }
    }))
}
