//! `fonds access`.

use std::{
    ffi::OsString,
    io::{self, Write},
    os::unix::ffi::OsStrExt,
};

use anyhow::Result;
use chrono::NaiveDate;

use crate::{
    access::{Decision, Level, Rule},
    catalogue::{Act, Origin},
    model::{EntryId, Reference},
    pipeline::Archive,
};

#[derive(Debug, clap::Args)]
pub struct Args {
    reference: Reference,
    /// A path from the top of the accession, "." for all of it, or an entry's id
    path: OsString,
    /// open, advisory, restricted or closed
    level: Level,
    /// Why; only staff see it
    #[arg(long)]
    reason: Option<String>,
    /// The last day on which the level holds, as YYYY-MM-DD
    #[arg(long, value_name = "DATE")]
    until: Option<NaiveDate>,
}

pub async fn run(archive: &Archive, args: Args) -> Result<()> {
    let Args { reference, path, level, reason, until } = args;
    let view = archive.staff_view(&reference).await?;
    let path = archive.resolve_path(&view, path.as_bytes()).await?;
    let act = Act { actor: &super::actor(), origin: Origin::Staff, reason: reason.as_deref() };
    let rule = Decision::Access(Rule { level, reason: reason.clone(), until });
    archive.catalogue.decide(&view.accession, act, &[(path.clone(), rule)]).await?;
    writeln!(io::stdout(), "{reference}/{path} is {level}")?;

    let view = archive.staff_view(&reference).await?;
    if let Some(record) = archive.record(&view, EntryId::new(&reference, &path)).await? {
        let span = std::iter::once(record.entry.position..=record.entry.last).collect();
        for copy in archive.open_copies(&view, &span, level).await? {
            eprintln!("A copy is still {}: {} in {}", copy.access, copy.path, copy.reference);
        }
    }
    Ok(())
}
