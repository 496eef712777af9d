//! `fonds manifest`, `export` and `import`: Presentation documents in and out.

use std::{io, io::Write, path::PathBuf, sync::Arc};

use anyhow::Result;
use futures_util::TryStreamExt;
use indicatif::{ProgressBar, ProgressStyle};

use super::{output::print_json, status::Status};
use crate::{
    access::Viewpoint,
    archive::{
        Archive, RequestError, documents::DocumentId, events::Agent, export::ExportResult,
        import::ImportResult,
    },
    config::Flavour,
    iiif::import::Remark,
    model::{Reference, display_name, pluralize},
};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Print the manifest of an accession's latest version, as staff see it
    Manifest {
        reference: Reference,
        /// viewer, catalogue or core [default: the site's]
        #[arg(long)]
        flavour: Option<Flavour>,
    },
    /// Write a published accession as static files, for a plain web server at --base-url
    ///
    /// Only what is open is written. Exporting again removes what has since been closed or
    /// withdrawn, and touches no file that an export did not write.
    Export {
        reference: Reference,
        /// The folder to write to; several accessions can share one
        dir: PathBuf,
        /// Print the result as a JSON object
        #[arg(long)]
        json: bool,
    },
    /// Take in a IIIF Presentation 2 or 3 manifest; its images stay where they are
    Import {
        /// The manifest, as a JSON file
        file: PathBuf,
        /// The archive's call number for it, such as PP/CRI/A/1
        #[arg(long = "ref", value_name = "REFERENCE")]
        reference: Reference,
        /// Show it to the public; without this it is a draft
        #[arg(long)]
        publish: bool,
        /// Print the result as a JSON object
        #[arg(long)]
        json: bool,
    },
}

impl Command {
    pub async fn run(self, archive: &Arc<Archive>) -> Result<Status> {
        let mut out = io::stdout();
        match self {
            Self::Manifest { reference, flavour } => {
                let document = DocumentId::Manifest(reference.clone());
                let config = archive.documents.configs.for_flavour(flavour);
                let permitted =
                    archive.documents.authorise(document, Viewpoint::STAFF.into(), config).await?;
                let permitted = permitted.map_err(|_| RequestError::no_accession(&reference))?;
                let mut chunks = archive.documents.stream(&permitted, false);
                while let Some(chunk) = chunks.try_next().await? {
                    out.write_all(&chunk)?;
                }
                writeln!(out)?;
            }
            Self::Export { reference, dir, json } => {
                let style = ProgressStyle::with_template("{spinner} {human_pos} entries exported")?;
                let bar = ProgressBar::no_length().with_style(style);
                let result = archive
                    .exporter
                    .export(&Agent::local().name, &reference, &dir, || bar.inc(1))
                    .await;
                bar.finish_and_clear();
                let result = result?;
                match json {
                    true => print_json(&mut out, &result)?,
                    false => print_export(&mut out, &reference, &result)?,
                }
                if !result.problems.is_empty() {
                    return Ok(Status::NotWhole);
                }
            }
            Self::Import { file, reference, publish, json } => {
                let result = archive
                    .importer
                    .import(&Agent::local().name, &file, &reference, publish)
                    .await?;
                match json {
                    true => print_json(&mut out, &result)?,
                    false => print_import(&mut out, &result)?,
                }
                if publish && !result.published {
                    return Ok(Status::NotWhole);
                }
            }
        }
        out.flush()?;
        Ok(Status::Done)
    }
}

fn print_export(
    out: &mut impl Write,
    reference: &Reference,
    result: &ExportResult,
) -> io::Result<()> {
    result.problems.iter().for_each(|problem| eprintln!("not exported: {problem}"));
    result.warnings.iter().for_each(|warning| eprintln!("note: {warning}"));
    let ExportResult { written, unchanged, removed, .. } = result;
    writeln!(out, "Files: {written} written, {unchanged} unchanged, {removed} removed")?;
    match &result.manifest {
        Some(manifest) => writeln!(out, "Once the folder is served, {reference} is at {manifest}"),
        None => writeln!(out, "{reference} is no longer public, and has been taken out"),
    }
}

fn print_import(out: &mut impl Write, result: &ImportResult) -> io::Result<()> {
    let ImportResult { reference, version, manifest, presentation, canvases, .. } = result;
    for Remark { message, times } in &result.remarks {
        let times = if *times > 1 { format!(" ({times} times)") } else { String::new() };
        eprintln!("note: {}{times}", display_name(message.as_bytes()));
    }
    let canvases = pluralize(*canvases as u64, "canvas", "canvases");
    writeln!(out, "{reference}, version {version}: {canvases} from Presentation {presentation}")?;
    match result.published {
        true => writeln!(out, "It is published at {manifest}"),
        false => writeln!(out, "It is a draft, which `fonds publish` shows to the public"),
    }
}
