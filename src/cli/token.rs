//! `fonds token`: creates, lists and revokes bearer tokens.

use std::{io, io::Write};

use anyhow::Result;

use super::status::Status;
use crate::{
    access::Role,
    archive::{Archive, auth::Token},
};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Print a new token; it cannot be shown again
    Create {
        /// reader, ingest, reviewer or admin
        #[arg(long)]
        role: Role,
        /// What it is for, as lists and the log of decisions show it
        #[arg(long)]
        name: Option<String>,
    },
    /// List the tokens by number
    List,
    /// Make a token stop working at once
    Revoke {
        /// Its number, or the token itself
        token: String,
    },
}

impl Command {
    pub async fn run(self, archive: &Archive) -> Result<Status> {
        let mut out = io::stdout();
        match self {
            Self::Create { role, name } => {
                writeln!(
                    out,
                    "{}",
                    archive.auth.tokens.create(name.as_deref(), role).await?.expose()
                )?;
            }
            Self::List => {
                writeln!(out, "NUMBER  ROLE      CREATED     NAME")?;
                for Token { id, name, role, created } in archive.auth.tokens.list().await? {
                    let day = created.date_naive();
                    let name = name.unwrap_or_default();
                    writeln!(out, "{id:>6}  {role:<8}  {day}  {name}")?;
                }
            }
            Self::Revoke { token } => {
                archive.auth.tokens.revoke(token.trim()).await?;
                writeln!(out, "The token is revoked")?;
            }
        }
        Ok(Status::Done)
    }
}
