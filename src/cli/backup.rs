//! `fonds backup` and `fonds restore`.

use std::{io, io::Write, path::PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;

use super::{output::print_json, process, progress_bar, status::Status};
use crate::{
    archive::{
        backup,
        backup::{BackupSummary, ObjectProblem},
        events::Agent,
        progress::Progress,
    },
    config::AppConfig,
    model::{display_name, human_size, pluralize},
};

/// `--json` lists all.
const MAX_PROBLEMS_SHOWN: usize = 20;

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Copy the catalogue and the store into a folder, while serving; status 3 if the store lacks anything
    Backup {
        /// A new or empty folder, or one with an earlier backup to bring up to date
        dir: PathBuf,
        /// Print the result as one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Check a backup, and put it into an empty catalogue and store
    Restore {
        /// The backup's folder
        dir: PathBuf,
        /// Withdraw every accession, so that staff can first repeat the closures made since
        #[arg(long)]
        withdraw: bool,
        /// Only check the backup's files against its manifest
        #[arg(long, conflicts_with = "withdraw")]
        check: bool,
        /// Print the result as one JSON object
        #[arg(long)]
        json: bool,
    },
}

impl Command {
    pub async fn run(self, config: &AppConfig) -> Result<Status> {
        let progress = &Progress::default();
        match self {
            Self::Backup { dir, json } => {
                let outcome = watch(progress, backup::back_up(config, &dir, progress)).await?;
                let summary = &outcome.summary;
                let line = format!("Backed up {}; {} copied", contents(summary), outcome.copied);
                report(json.then_some(&outcome), &line, summary, summary.problems.is_empty())
            }
            Self::Restore { dir, check: true, json, .. } => {
                let summary = watch(progress, backup::check(&dir, progress)).await?;
                let line = format!("Every file matches the manifest: {}", contents(&summary));
                report(json.then_some(&summary), &line, &summary, summary.whole)
            }
            Self::Restore { dir, withdraw, json, .. } => {
                let agent = Agent::local();
                let withdrawn_by = withdraw.then_some(agent.name.as_str());
                let outcome =
                    watch(progress, backup::restore(config, &dir, withdrawn_by, progress)).await?;
                let summary = &outcome.summary;
                let line = format!("Restored {}", contents(summary));
                let status = report(json.then_some(&outcome), &line, summary, summary.whole);
                outcome.warnings.iter().for_each(|warning| eprintln!("fonds: {warning}"));
                status
            }
        }
    }
}

/// Shows the progress of `work` until it ends or a signal arrives.
async fn watch<T>(progress: &Progress, work: impl Future<Output = Result<T>>) -> Result<T> {
    let stop = process::stop_signal()?;
    let work = progress_bar::show_while(progress, Box::pin(work));
    stop.run_until_cancelled(work).await.context("interrupted: run it again to go on")?
}

fn contents(summary: &BackupSummary) -> String {
    format!(
        "{} and {} ({}), as of {}",
        pluralize(summary.accessions, "accession", "accessions"),
        pluralize(summary.objects, "object", "objects"),
        human_size(summary.bytes),
        summary.created.format("%F %R UTC")
    )
}

fn report(
    json: Option<&impl Serialize>,
    line: &str,
    summary: &BackupSummary,
    is_good: bool,
) -> Result<Status> {
    let out = &mut io::stdout().lock();
    let printed = match json {
        Some(value) => print_json(out, value),
        None => print_text(out, line, summary),
    };
    // A closed pipe must not turn missing objects into status 0.
    if is_good { Ok(printed.map(|()| Status::Done)?) } else { Ok(Status::NotWhole) }
}

fn print_text(out: &mut impl Write, line: &str, summary: &BackupSummary) -> io::Result<()> {
    writeln!(out, "{line}")?;
    if summary.not_copied > 0 {
        let count = pluralize(summary.not_copied, "original", "originals");
        writeln!(out, "It has no copy of {count}: back up the sources too, or ingest with --copy")?;
    }
    print_problems(out, &summary.problems)
}

fn print_problems(out: &mut impl Write, problems: &[ObjectProblem]) -> io::Result<()> {
    if problems.is_empty() {
        return Ok(());
    }
    let count = pluralize(problems.len() as u64, "object", "objects");
    writeln!(
        out,
        "The store lacked {count}. `fonds verify` and `fonds retry` mend what they can:"
    )?;
    for ObjectProblem { key, kind, kept, reference, path } in
        problems.iter().take(MAX_PROBLEMS_SHOWN)
    {
        let file = reference.as_ref().zip(path.as_ref());
        let file = file.map(|(reference, path)| format!(", of {reference}: {path}"));
        let kept = if *kept { " (the backup keeps an earlier one)" } else { "" };
        // A path is a donor's, so control characters must not reach the terminal.
        let line = format!("{kind:<8} {key}{}{kept}", file.unwrap_or_default());
        writeln!(out, "  {}", display_name(line.as_bytes()))?;
    }
    match problems.len().saturating_sub(MAX_PROBLEMS_SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "  and {more} more: --json lists them all"),
    }
}
