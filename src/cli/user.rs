//! `fonds user`: manages accounts. A password is never an argument, because other users of the
//! machine could read it.

use std::{io, io::Write};

use anyhow::{Context, Result};

use super::status::Status;
use crate::{
    access::Role,
    archive::{Archive, auth::Account},
};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Make an account, and print a one-time link that sets its password
    #[command(alias = "create")]
    Add {
        name: String,
        /// reader, ingest, reviewer or admin
        #[arg(long)]
        role: Role,
        /// Read the password from standard input, and print no link
        #[arg(long)]
        password_stdin: bool,
    },
    /// List the accounts
    List,
    /// End an account's password and sessions, and print a one-time link that sets a new one
    Reset {
        name: String,
        /// Read the password from standard input, and print no link
        #[arg(long)]
        password_stdin: bool,
    },
    /// Give an account another role
    Role { name: String, role: Role },
    /// Delete an account; its decisions keep its name
    Remove { name: String },
}

impl Command {
    pub async fn run(self, archive: &Archive) -> Result<Status> {
        let mut out = io::stdout();
        match self {
            Self::Add { name, role, password_stdin } => {
                let password = password_stdin.then(read_password).transpose()?;
                let account =
                    archive.auth.accounts.create(&name, role, password.as_deref()).await?;
                if password.is_none() {
                    print_invitation(archive, &account).await?;
                }
            }
            Self::List => {
                writeln!(out, "ROLE      CREATED     NAME")?;
                for Account { name, role, password, created, .. } in
                    archive.auth.accounts.list().await?
                {
                    let state = if password.is_some() { "" } else { " (no password yet)" };
                    writeln!(out, "{role:<8}  {}  {name}{state}", created.date_naive())?;
                }
            }
            Self::Reset { name, password_stdin } => {
                let account = archive.auth.accounts.by_name(&name).await?;
                match password_stdin {
                    true => archive.auth.accounts.set_password(&account, &read_password()?).await?,
                    false => print_invitation(archive, &account).await?,
                }
            }
            Self::Role { name, role } => {
                archive
                    .auth
                    .accounts
                    .set_role(&archive.auth.accounts.by_name(&name).await?, role)
                    .await?;
                writeln!(out, "{name} now has the role {role}")?;
            }
            Self::Remove { name } => {
                archive.auth.accounts.remove(&archive.auth.accounts.by_name(&name).await?).await?;
                writeln!(out, "{name} is removed")?;
            }
        }
        Ok(Status::Done)
    }
}

async fn print_invitation(archive: &Archive, account: &Account) -> Result<()> {
    let link = archive.auth.invitations.create(Some(account)).await?;
    eprintln!("Give {} this link. It sets their password, once, within a week:", account.name);
    Ok(writeln!(io::stdout(), "{link}")?)
}

fn read_password() -> Result<String> {
    let line = io::stdin().lines().next().transpose().context("cannot read the password")?;
    Ok(line.unwrap_or_default())
}
