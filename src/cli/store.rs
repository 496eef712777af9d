//! `fonds prune` and `fonds store`.

use std::{io, io::Write, num::NonZeroU32};

use anyhow::Result;

use super::{output::print_json, status::Status};
use crate::{
    archive::{
        Archive,
        events::Agent,
        prune::{PruneOutcome, PruneRequest, PrunedAccession},
    },
    model::{Reference, human_size, pluralize},
};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Remove old versions, and the copies and previews that only they use; decisions stay
    Prune(PruneArgs),
    /// Manage the store of previews and copies
    #[command(subcommand)]
    Store(StoreCommand),
}

#[derive(Debug, clap::Args)]
pub(super) struct PruneArgs {
    /// The accession's call number; every accession if there is none
    reference: Option<Reference>,
    /// How many of the newest versions stay; the published one and the newest whole one always do
    #[arg(long, value_name = "N", default_value = "1")]
    keep: NonZeroU32,
    /// Say what would be removed, and remove nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Debug, clap::Subcommand)]
pub(super) enum StoreCommand {
    /// Make the store that --store names this archive's, after the old one was lost
    Reset,
}

impl Command {
    pub async fn run(self, archive: &Archive) -> Result<Status> {
        let mut out = io::stdout();
        match self {
            Self::Prune(PruneArgs { reference, keep, dry_run, json }) => {
                let request = PruneRequest { reference, keep, dry_run };
                let outcome = archive.pruner.prune(&Agent::local().name, &request).await?;
                match json {
                    true => print_json(&mut out, &outcome)?,
                    false => print_pruned(&mut out, &outcome)?,
                }
            }
            Self::Store(StoreCommand::Reset) => {
                let state = match archive.reset_store().await? {
                    true => "now. Run `fonds retry` and `fonds verify` on each accession",
                    false => "already",
                };
                writeln!(out, "The store at {} is this archive's {state}", archive.config.store)?;
            }
        }
        Ok(Status::Done)
    }
}

fn print_pruned(out: &mut impl Write, outcome: &PruneOutcome) -> io::Result<()> {
    for PrunedAccession { reference, versions } in &outcome.accessions {
        let noun = if versions.len() == 1 { "version" } else { "versions" };
        let numbers: Vec<_> = versions.iter().map(i32::to_string).collect();
        writeln!(out, "{reference}: {noun} {}", numbers.join(", "))?;
    }
    let (remove, free) =
        if outcome.dry_run { ("Would remove", "free") } else { ("Removed", "freed") };
    writeln!(
        out,
        "{remove} {} and {} that no other version has, and {free} {} of the store ({})",
        pluralize(outcome.versions, "version", "versions"),
        pluralize(outcome.freed.contents, "file", "files"),
        human_size(outcome.freed.bytes),
        pluralize(outcome.freed.objects, "object", "objects"),
    )
}
