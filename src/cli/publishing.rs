//! The commands that publish and withdraw, and show the versions and events behind that.

use std::io::{
    Write, {self},
};

use anyhow::Result;

use super::Status;
use crate::{
    access::gate::Concern,
    archive::{
        Agent, Archive,
        publishing::{Gate, PublishRequest},
        versions::{FileDifference, VersionSummary},
    },
    model::{Reference, display_name, human_size},
};

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Show a version to the public; status 3 if the gate raises a concern
    Publish(Publish),
    /// Take an accession from the public at once; it stays in the catalogue
    Withdraw {
        reference: Reference,
        /// Keep it withdrawn until `fonds publish`, whatever a later ingest asks for
        #[arg(long)]
        hold: bool,
    },
    /// List an accession's versions, or with --from or --to the files that differ between two
    Versions {
        reference: Reference,
        /// [default: the one before --to]
        #[arg(long, value_name = "N")]
        from: Option<i32>,
        /// [default: the latest]
        #[arg(long, value_name = "N")]
        to: Option<i32>,
        /// Print a JSON array
        #[arg(long)]
        json: bool,
    },
    /// Print who ingested, published, withdrew, verified, exported or removed it, newest first
    Events {
        reference: Reference,
        /// Print a JSON array
        #[arg(long)]
        json: bool,
    },
}

#[derive(Debug, clap::Args)]
pub struct Publish {
    reference: Reference,
    /// The version that was reviewed [default: the latest]
    #[arg(long, value_name = "N")]
    version: Option<i32>,
    /// Publish it although something could not be read or verified
    #[arg(long)]
    incomplete: bool,
    /// Accept these concerns of the gate, or "all"; each is logged
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    accept: Vec<String>,
    /// Why they are accepted
    #[arg(long, requires = "accept")]
    reason: Option<String>,
    /// Only list the gate's concerns
    #[arg(long, conflicts_with_all = ["accept", "incomplete"])]
    dry_run: bool,
}

impl Command {
    pub async fn run(self, archive: &Archive) -> Result<Status> {
        let mut out = io::stdout();
        match self {
            Self::Publish(publish) => return publish.run(archive).await,
            Self::Withdraw { reference, hold } => {
                archive.withdraw_as(&Agent::local(), &reference, hold).await?;
                let is_held = archive.is_held(&reference).await?;
                writeln!(
                    out,
                    "{reference} is withdrawn{}",
                    if is_held { ", and on hold" } else { "" }
                )?;
            }
            Self::Versions { reference, from: None, to: None, json } => {
                print(&archive.versions(&reference).await?, json, version_line)?;
            }
            Self::Versions { reference, from, to, json } => {
                let comparison = archive.comparison(&reference, from, to).await?;
                let line = |it: &FileDifference| {
                    let moved = it.moved_from.as_ref().map(|old| format!(" (moved from {old})"));
                    format!("{:<8} {}{}", it.change, it.path, moved.unwrap_or_default())
                };
                print(
                    &archive.file_differences(&comparison, None, (0, i64::MAX)).await?,
                    json,
                    line,
                )?;
            }
            Self::Events { reference, json } => {
                print(&archive.events(&reference, None, i64::MAX).await?, json, |event| {
                    let version = event
                        .version
                        .map(|number| format!(", version {number}"))
                        .unwrap_or_default();
                    let detail = if event.detail.is_empty() {
                        String::new()
                    } else {
                        format!(" ({})", event.detail)
                    };
                    format!(
                        "{}  {}: {}{version}: {}{detail}",
                        event.time.format("%F %R"),
                        event.agent,
                        event.kind,
                        event.outcome
                    )
                })?;
            }
        }
        out.flush()?;
        Ok(Status::Done)
    }
}

impl Publish {
    async fn run(self, archive: &Archive) -> Result<Status> {
        let Self { reference, version, incomplete, accept, reason, dry_run } = self;
        if dry_run {
            let Gate { version, held, concerns } = archive.gate(&reference, version).await?;
            if held {
                eprintln!("{reference} is on hold, which `fonds publish` ends");
            }
            if concerns.is_empty() {
                writeln!(
                    io::stdout(),
                    "The gate raises nothing against version {version} of {reference}"
                )?;
                return Ok(Status::Done);
            }
            return Ok(stopped(&concerns));
        }
        let has_accepted = !accept.is_empty();
        let request = PublishRequest { version, incomplete, accept, reason };
        match archive.publish_as(&Agent::local(), &reference, request).await? {
            Ok(summary) => {
                let version = summary.published_version.unwrap_or(summary.version);
                writeln!(
                    io::stdout(),
                    "Version {version} of {reference} is published at {}",
                    summary.manifest
                )?;
                Ok(Status::Done)
            }
            Err(it) => {
                eprintln!(
                    "fonds: version {} of {reference} is not published, because of a restriction",
                    it.version
                );
                if has_accepted {
                    eprintln!(
                        "These were not among the ids given. A concern gets a new id when its facts change"
                    );
                }
                Ok(stopped(&it.concerns))
            }
        }
    }
}

fn stopped(concerns: &[Concern]) -> Status {
    // A closed pipe must not turn this into status 0.
    let _ = print(concerns, false, |concern| {
        format!("{}  restriction  {}", concern.id, concern.problem())
    });
    eprintln!(
        "Mend the source, decide on the files with `fonds access`, or accept with `fonds publish --accept ID`"
    );
    Status::NotWhole
}

fn version_line(it: &VersionSummary) -> String {
    let (state, flaw) =
        (if it.published { "  published" } else { "" }, if it.whole { "" } else { "  not whole" });
    let files = crate::model::counted(it.files, "file", "files");
    format!(
        "{:>4}  {}  {files}, {}{state}{flaw}",
        it.version,
        it.created.format("%F %R"),
        human_size(it.bytes)
    )
}

fn print<T: serde::Serialize>(items: &[T], json: bool, line: impl Fn(&T) -> String) -> Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return Ok(writeln!(out, "{}", serde_json::to_string_pretty(items)?)?);
    }
    // A line can quote a donor's file, which must not reach the terminal as commands.
    Ok(items
        .iter()
        .try_for_each(|item| writeln!(out, "{}", display_name(line(item).as_bytes())))?)
}
