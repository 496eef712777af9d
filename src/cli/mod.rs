//! Commands: parse, call the pipeline, print. Results go to standard output, all else to
//! standard error.

mod accession;
mod bar;
mod doctor;
mod ingest;
mod presentation;
mod process;
mod publishing;
mod review;
mod serve;
mod setup;
mod upkeep;
mod worker;

use std::{io, process::ExitCode, sync::Arc};

use anyhow::Result;
use clap::Parser;

use crate::{
    archive::{Archive, Refused},
    config::{Config, Flags},
    render::child,
    sandbox::sandbox,
};

const STATUSES: &str = "Exit status:
  0  done
  1  failed, and nothing changed
  2  wrong call
  3  not published: something could not be read or verified, or the gate raised a concern";

/// Serves a folder of born-digital files as IIIF, with a true preview of each.
#[derive(Debug, Parser)]
#[command(name = "fonds", version, after_help = STATUSES)]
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
    #[command(after_help = STATUSES)]
    Ingest(ingest::Args),
    #[command(flatten)]
    Publishing(publishing::Command),
    #[command(flatten)]
    Accession(accession::Command),
    #[command(flatten)]
    Upkeep(upkeep::Command),
    #[command(flatten)]
    Presentation(presentation::Command),
    #[command(flatten)]
    Review(review::Command),
    /// Install PDFium, the viewers and the format signatures in the cache directory
    Setup,
    /// Say what works on this machine, and how to get the rest
    Doctor,
    /// Take queued jobs, on any machine that sees the database, the sources and the store
    Worker,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Failed = 1,
    WrongCall = 2,
    NotWhole = 3,
}

pub fn main() -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|first| first == sandbox::COMMAND) {
        return child::main();
    }
    let Cli { command, flags } = Cli::parse();
    let status = match Config::resolve(flags) {
        Ok(config) => {
            process::run(config.log_format, command.run(config)).unwrap_or_else(|error| {
                let is_wrong_call = matches!(error.downcast_ref(), Some(Refused::Invalid(_)));
                complain(&error, if is_wrong_call { Status::WrongCall } else { Status::Failed })
            })
        }
        Err(error) => complain(&error, Status::WrongCall),
    };
    ExitCode::from(status as u8)
}

fn complain(error: &anyhow::Error, status: Status) -> Status {
    // Whoever closed the pipe, as `head` does, has all that they wanted.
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
    async fn run(self, config: Config) -> Result<Status> {
        match self {
            Self::Serve(args) => serve::run(config, args).await,
            Self::Worker => worker::run(config).await,
            Self::Upkeep(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Setup => setup::run(&config).await,
            Self::Doctor => doctor::run(&config).await,
            Self::Ingest(args) => ingest::run(config, args).await,
            Self::Publishing(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Accession(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Presentation(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
            Self::Review(command) => {
                with_archive(config, async |archive| command.run(archive).await).await
            }
        }
    }
}

/// Runs `work`, or as much of it as comes before a signal, and closes the archive either way.
async fn with_archive(
    config: Config,
    work: impl AsyncFnOnce(&Arc<Archive>) -> Result<Status>,
) -> Result<Status> {
    let stop = process::stop_signal()?;
    let archive = Archive::open(config).await?;
    let status = stop.run_until_cancelled(work(&archive)).await;
    archive.catalogue.close().await;
    status.unwrap_or_else(|| Err(anyhow::anyhow!("interrupted")))
}
