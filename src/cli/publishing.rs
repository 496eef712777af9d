//! `fonds publish`, `withdraw`, `versions` and `events`.

use std::{io, io::Write};

use anyhow::Result;

use super::{output::print_list, status::Status};
use crate::{
    access::gate::Concern,
    archive::{
        Archive,
        accessions::{FileDifference, VersionSummary},
        events::Agent,
        publishing::{GateReport, PublishRequest},
    },
    model::{Event, Reference, human_size, pluralize},
};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Show a version to the public; status 3 if the gate raises a concern
    Publish(PublishArgs),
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
pub(super) struct PublishArgs {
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
            Self::Publish(args) => return args.run(archive).await,
            Self::Withdraw { reference, hold } => {
                archive.publishing.withdraw(&Agent::local(), &reference, hold).await?;
                let is_held = archive.publishing.is_held(&reference).await?;
                writeln!(
                    out,
                    "{reference} is withdrawn{}",
                    if is_held { ", and on hold" } else { "" }
                )?;
            }
            Self::Versions { reference, from: None, to: None, json } => {
                print_list(&archive.accessions.versions(&reference).await?, json, version_line)?;
            }
            Self::Versions { reference, from, to, json } => {
                let comparison = archive.accessions.comparison(&reference, from, to).await?;
                let line = |file: &FileDifference| {
                    let moved = file.moved_from.as_ref().map(|old| format!(" (moved from {old})"));
                    format!("{:<8} {}{}", file.change, file.path, moved.unwrap_or_default())
                };
                print_list(
                    &archive.accessions.file_differences(&comparison, None, (0, i64::MAX)).await?,
                    json,
                    line,
                )?;
            }
            Self::Events { reference, json } => {
                print_list(
                    &archive.events.list(&reference, None, i64::MAX).await?,
                    json,
                    event_line,
                )?;
            }
        }
        out.flush()?;
        Ok(Status::Done)
    }
}

impl PublishArgs {
    async fn run(self, archive: &Archive) -> Result<Status> {
        let Self { reference, version, incomplete, accept, reason, dry_run } = self;
        if dry_run {
            let GateReport { version, held, concerns } =
                archive.publishing.check_gate(&reference, version).await?;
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
            return Ok(report_concerns(&concerns));
        }
        let has_accepted = !accept.is_empty();
        let request = PublishRequest { version, incomplete, accept, reason };
        match archive.publishing.publish(&Agent::local(), &reference, request).await? {
            Ok(summary) => {
                let version = summary.published_version.unwrap_or(summary.version);
                writeln!(
                    io::stdout(),
                    "Version {version} of {reference} is published at {}",
                    summary.manifest
                )?;
                Ok(Status::Done)
            }
            Err(stopped) => {
                eprintln!(
                    "fonds: version {} of {reference} is not published, because of a restriction",
                    stopped.version
                );
                if has_accepted {
                    eprintln!(
                        "These were not among the ids given. A concern gets a new id when its facts change"
                    );
                }
                Ok(report_concerns(&stopped.concerns))
            }
        }
    }
}

fn report_concerns(concerns: &[Concern]) -> Status {
    // A closed pipe must not turn this into status 0.
    let _ = print_list(concerns, false, |concern| {
        format!("{}  restriction  {}", concern.id, concern.to_problem())
    });
    eprintln!(
        "Mend the source, decide on the files with `fonds access`, or accept with `fonds publish --accept ID`"
    );
    Status::NotWhole
}

fn version_line(summary: &VersionSummary) -> String {
    let state = if summary.published { "  published" } else { "" };
    let incomplete = if summary.whole { "" } else { "  not whole" };
    let files = pluralize(summary.files, "file", "files");
    format!(
        "{:>4}  {}  {files}, {}{state}{incomplete}",
        summary.version,
        summary.created.format("%F %R"),
        human_size(summary.bytes)
    )
}

fn event_line(event: &Event) -> String {
    let version = event.version.map(|number| format!(", version {number}")).unwrap_or_default();
    let detail =
        if event.detail.is_empty() { String::new() } else { format!(" ({})", event.detail) };
    format!(
        "{}  {}: {}{version}: {}{detail}",
        event.time.format("%F %R"),
        event.agent,
        event.kind,
        event.outcome
    )
}
