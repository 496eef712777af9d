//! The command line, with a file for each command or family of commands. A command parses its
//! arguments, calls the archive and prints. Results go to standard output, and all else to standard
//! error. It holds no SQL and decodes no file.

mod accession;
mod backup;
mod decisions;
mod doctor;
mod ingest;
mod maintenance;
mod manifests;
mod output;
mod process;
mod progress_bar;
mod publishing;
mod serve;
mod setup;
mod status;
mod store;
mod token;
mod user;
mod worker;

use std::{io, process::ExitCode, sync::Arc};

use anyhow::Result;
use clap::Parser;

pub use self::status::Status;
use crate::{
    archive::Archive,
    config::{AppConfig, Flags},
    render::child,
};

const EXIT_STATUS_HELP: &str = "Exit status:
  0  done
  1  failed, and nothing changed
  2  wrong call
  3  not published: something could not be read or verified, or the gate raised a concern";

/// Serves a folder of born-digital files as IIIF, with a true preview of each.
#[derive(Debug, Parser)]
#[command(name = "fonds", version, after_help = EXIT_STATUS_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Serve what is published; with DIR, ingest and publish that first
    Serve(serve::Args),
    /// Catalogue a folder as a new version of an accession
    #[command(after_help = EXIT_STATUS_HELP)]
    Ingest(ingest::Args),
    #[command(flatten)]
    Publishing(publishing::Command),
    #[command(flatten)]
    Accession(accession::Command),
    #[command(flatten)]
    Maintenance(maintenance::Command),
    #[command(flatten)]
    Store(store::Command),
    #[command(flatten)]
    Manifests(manifests::Command),
    /// Set who may see a file or a folder; it takes effect at once
    Access(decisions::AccessArgs),
    /// Read the log of decisions, undo one, or edit them as a spreadsheet
    #[command(subcommand)]
    Decisions(decisions::Command),
    /// Manage the accounts of staff and readers
    #[command(subcommand)]
    User(user::Command),
    /// Manage the bearer tokens that scripts use
    #[command(subcommand)]
    Token(token::Command),
    #[command(flatten)]
    Backup(backup::Command),
    /// Install PDFium, the viewers and the format signatures in the cache directory
    Setup(setup::Args),
    /// Say what works on this machine, and how to get the rest
    Doctor,
    /// Take queued jobs, on any machine that sees the database, the sources and the store
    Worker,
}

pub fn main() -> ExitCode {
    if let Some(status) = child::run_if_child() {
        return status;
    }
    let Cli { command, flags } = Cli::parse();
    let status = match AppConfig::resolve(flags) {
        Ok(config) => process::run(config.log_format, command.run(config))
            .unwrap_or_else(|error| report_error(&error, Status::of_error(&error))),
        Err(error) => report_error(&error, Status::WrongCall),
    };
    ExitCode::from(status as u8)
}

fn report_error(error: &anyhow::Error, status: Status) -> Status {
    // A reader that closes the pipe early, as `head` does, is not a failure.
    if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return Status::Done;
    }
    // Some libraries repeat their cause in their own message.
    let mut causes: Vec<String> = error.chain().map(ToString::to_string).collect();
    causes.dedup_by(|cause, outer| outer.contains(cause.as_str()));
    eprintln!("fonds: {}", causes.join(": "));
    status
}

impl Command {
    async fn run(self, config: AppConfig) -> Result<Status> {
        match self {
            Self::Serve(args) => serve::run(config, args).await,
            Self::Ingest(args) => ingest::run(config, args).await,
            Self::Publishing(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Accession(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Maintenance(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Store(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Manifests(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Access(args) => {
                with_archive(config, async |archive| args.run(archive).await).await
            }
            Self::Decisions(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::User(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Token(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Backup(command) => command.run(&config).await,
            Self::Setup(args) => setup::run(&config, args).await,
            Self::Doctor => doctor::run(&config).await,
            Self::Worker => worker::run(config).await,
        }
    }
}

/// Runs `work` until it ends or a signal arrives, and closes the archive either way.
async fn with_archive(
    config: AppConfig,
    work: impl AsyncFnOnce(&Arc<Archive>) -> Result<Status>,
) -> Result<Status> {
    let stop = process::stop_signal()?;
    let archive = Arc::new(Archive::from_config(config).await?);
    let status = stop.run_until_cancelled(work(&archive)).await;
    archive.close().await;
    status.unwrap_or_else(|| Err(anyhow::anyhow!("interrupted")))
}
