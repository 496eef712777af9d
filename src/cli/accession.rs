//! The commands that list accessions, report on one, or remove it.

use std::{io, io::Write, pin::pin, sync::Arc};

use anyhow::Result;
use futures_util::TryStreamExt;

use super::{output::print_json, status::Status};
use crate::{
    archive::{Archive, accessions::AccessionSummary, events::Agent, report::ReportFormat},
    model::{Reference, human_size},
};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Delete an accession's versions, decisions, previews and copies, but never its source
    Remove { reference: Reference },
    /// List the accessions and their states
    List {
        /// Print a JSON array
        #[arg(long)]
        json: bool,
    },
    /// Print a row for each entry of the latest version, also those that are left out
    Report {
        reference: Reference,
        /// json or csv
        #[arg(long, default_value = "json")]
        format: ReportFormat,
        /// Add a row for each file and folder inside a container
        #[arg(long)]
        members: bool,
    },
}

impl Command {
    pub async fn run(self, archive: &Arc<Archive>) -> Result<Status> {
        let mut out = io::stdout();
        match self {
            Self::Remove { reference } => {
                archive.removal.remove(&Agent::local().name, &reference).await?;
                writeln!(out, "{reference} is removed")?;
            }
            Self::List { json } => {
                let summaries = archive.accessions.summaries(None, i64::MAX).await?;
                match json {
                    true => print_json(&mut out, &summaries)?,
                    false => print_table(&mut out, &summaries)?,
                }
            }
            Self::Report { reference, format, members } => {
                let report =
                    archive.reports.open(archive.views.staff_view(&reference).await?).await?;
                let mut chunks = pin!(report.with_members(members).stream(format));
                while let Some(chunk) = chunks.try_next().await? {
                    out.write_all(&chunk)?;
                }
            }
        }
        out.flush()?;
        Ok(Status::Done)
    }
}

fn print_table(out: &mut impl Write, summaries: &[AccessionSummary]) -> io::Result<()> {
    if summaries.is_empty() {
        eprintln!("There is no accession yet. To make one: fonds ingest DIR");
        return Ok(());
    }
    let width = summaries
        .iter()
        .map(|summary| summary.reference.as_str().chars().count())
        .fold(9, usize::max);
    writeln!(out, "{:<width$}  VERSION      FILES       SIZE  STATE", "REFERENCE")?;
    for AccessionSummary { reference, version, published_version, whole, files, bytes, .. } in
        summaries
    {
        let state = match published_version {
            Some(public) if public == version => "published".to_owned(),
            Some(public) => format!("draft; the public sees version {public}"),
            None => "draft".to_owned(),
        };
        let size = human_size(*bytes);
        let incomplete = if *whole { "" } else { " (not whole)" };
        writeln!(
            out,
            "{reference:<width$}  {version:>7}  {files:>9}  {size:>9}  {state}{incomplete}"
        )?;
    }
    Ok(())
}
