//! `fonds access` and `fonds decisions`: record, list, undo and import decisions.

use std::{
    ffi::OsString, fs::File, io, io::Write, os::unix::ffi::OsStringExt, path::PathBuf, pin::pin,
    sync::Arc,
};

use anyhow::{Context, Result};
use chrono::NaiveDate;
use futures_util::TryStreamExt;

use super::status::Status;
use crate::{
    access::Level,
    archive::{
        Archive,
        decisions::{ActId, DecisionRequest, DecisionTarget, RequestedChange, ValueChange},
        events::Agent,
        log::LogEntry,
        mail::EntryTitles,
    },
    model::{EntryId, Reference, display_name},
    tabular,
    tabular::date,
};

#[derive(Debug, clap::Args)]
pub(super) struct AccessArgs {
    reference: Reference,
    /// A path from the top of the accession, "." for all of it, or an entry's id
    path: OsString,
    /// open, advisory, restricted or closed
    level: Level,
    /// Why; only staff see it
    #[arg(long)]
    reason: Option<String>,
    /// The last day on which the level holds, such as 2040-12-31
    #[arg(long, value_name = "DATE", value_parser = date::parse)]
    until: Option<NaiveDate>,
}

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Print who decided what, when and why, newest first
    Log { reference: Reference },
    /// Print the entries of one decision, with their old and new values
    Show { reference: Reference, number: ActId },
    /// Take a decision back, by its number in the log
    Undo {
        reference: Reference,
        number: ActId,
        /// Why; only staff see it
        #[arg(long)]
        reason: Option<String>,
    },
    /// Print a CSV row for each entry, with what was decided on it
    Export { reference: Reference },
    /// Apply the changes in such a sheet, as CSV or xlsx: all of them, or none
    Import {
        reference: Reference,
        file: PathBuf,
        /// Only print what would change
        #[arg(long)]
        dry_run: bool,
    },
}

impl AccessArgs {
    pub async fn run(self, archive: &Archive) -> Result<Status> {
        let Self { reference, path, level, reason, until } = self;
        let view = archive.views.staff_view(&reference).await?;
        let actor = Agent::local().name;
        let entries = DecisionTarget::Named(vec![path.into_vec()]);
        let change = RequestedChange::Access(level, until);
        let request = DecisionRequest::new(&actor, reason.as_deref(), entries, change);
        let act = archive.decisions.record(&view, request).await??.act;
        print_act_report(archive, &reference, act).await?;
        Ok(Status::Done)
    }
}

impl Command {
    pub async fn run(self, archive: &Arc<Archive>) -> Result<Status> {
        let mut out = io::stdout();
        match self {
            Self::Log { reference } => {
                let view = archive.views.staff_view(&reference).await?;
                let acts = archive.log.acts(&view, None, i64::MAX).await?;
                let titles = archive.mail.titles(acts.iter().map(|act| act.entry)).await?;
                for act in acts {
                    let id = act.id;
                    let at = act.at.format("%F %R");
                    let actor = &act.actor;
                    let reason = act
                        .reason
                        .as_ref()
                        .map(|reason| format!(" ({reason:?})"))
                        .unwrap_or_default();
                    writeln!(
                        out,
                        "{id:>6}  {at}  {actor}: {}{reason}",
                        act_summary(&act, &titles)
                    )?;
                }
            }
            Self::Show { reference, number } => {
                let view = archive.views.staff_view(&reference).await?;
                let act = archive.log.act_by_id(&view, number).await?.summary;
                let changes = archive.log.value_changes(&view, &act, 0, i64::MAX).await?;
                print_changes(archive, &changes).await?;
            }
            Self::Undo { reference, number, reason } => {
                let view = archive.views.staff_view(&reference).await?;
                let act = archive
                    .decisions
                    .undo(&view, &Agent::local().name, reason.as_deref(), number, None)
                    .await?;
                print_act_report(archive, &reference, Some(act)).await?;
            }
            Self::Export { reference } => {
                let index = archive.review.index(&reference).await?;
                let mut chunks = pin!(archive.sheets.write_csv(index));
                while let Some(chunk) = chunks.try_next().await? {
                    out.write_all(&chunk)?;
                }
            }
            Self::Import { reference, file, dry_run } => {
                let sheet = File::open(&file)
                    .map_err(tabular::TableError::from)
                    .and_then(tabular::read_table_bytes);
                let sheet = sheet.with_context(|| format!("cannot read {}", file.display()))?;
                let view = archive.views.staff_view(&reference).await?;
                let plan = archive.sheets.plan(&view, sheet).await?;
                plan.rewritten_note().into_iter().for_each(|note| eprintln!("{note}"));
                if dry_run && !plan.changes.is_empty() {
                    print_changes(archive, &plan.changes).await?;
                    eprintln!("Nothing was changed");
                } else {
                    let act =
                        archive.sheets.apply(&view, &Agent::local().name, &plan, None).await?;
                    print_act_report(archive, &reference, act).await?;
                }
            }
        }
        out.flush()?;
        Ok(Status::Done)
    }
}

async fn print_act_report(
    archive: &Archive,
    reference: &Reference,
    act: Option<ActId>,
) -> Result<()> {
    let Some(act) = act else { return Ok(writeln!(io::stdout(), "Nothing needed changing")?) };
    let report = archive.log.act_report(reference, act).await?;
    let effect = &report.effect;
    let ids = effect.open_copies.iter().map(|copy| copy.id).chain([effect.act.entry]);
    let titles = archive.mail.titles(ids).await?;
    writeln!(io::stdout(), "{} (decision {act})", act_summary(&effect.act, &titles))?;
    report.caveats().iter().for_each(|caveat| eprintln!("{caveat}"));
    for copy in &effect.open_copies {
        let inside = titles
            .container(copy.id)
            .map(|container| format!(", inside {}", titles.path(copy.id, &container.to_string())));
        let inside = inside.unwrap_or_default();
        eprintln!("A copy is still {}: {} in {}{inside}", copy.access, copy.path, copy.reference);
    }
    Ok(())
}

/// The path as it can be typed, followed by the subjects of any messages in it.
fn path_and_title(id: EntryId, path: &str, titles: &EntryTitles) -> String {
    titles.path_if_titled(id, path).map_or_else(|| path.to_owned(), |it| format!("{path} [{it}]"))
}

fn act_summary(act: &LogEntry, titles: &EntryTitles) -> String {
    let summary = &act.summary;
    let path = path_and_title(act.entry, &act.path, titles);
    match act.entries - 1 {
        0 => format!("{summary}: {path}"),
        more => format!("{summary}: {path} and {more} more"),
    }
}

async fn print_changes(archive: &Archive, changes: &[ValueChange]) -> Result<()> {
    let titles = archive.mail.titles(changes.iter().map(|change| change.id)).await?;
    let mut out = io::stdout().lock();
    for change in changes {
        let path = path_and_title(change.id, &change.path, &titles);
        writeln!(out, "{path}  {}", display_name(change.describe().as_bytes()))?;
    }
    Ok(())
}
