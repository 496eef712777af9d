//! `fonds ingest`: catalogues a source as a new version of an accession.

use std::{io, io::Write, path::PathBuf, sync::Arc};

use anyhow::Result;

use super::{
    output::{print_json, print_problems},
    process, progress_bar,
    status::Status,
};
use crate::{
    archive::{
        Archive, RequestError,
        events::Agent,
        ingest::{IngestOutcome, IngestRequest},
        progress::Progress,
    },
    config::AppConfig,
    model::{
        Behavior, Description, Field, LanguageMap, ProblemKind, Reference, ViewingDirection,
        human_size, pluralize,
    },
};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A folder, a BagIt bag or an Archivematica transfer; a zip, tar, 7z or disk image of one; or
    /// s3://BUCKET/PREFIX. It is only read
    dir: PathBuf,
    /// The archive's call number, such as PP/CRI/A/1 [default: the source's name, without
    /// extensions such as .zip]
    #[arg(long = "ref", value_name = "REFERENCE")]
    reference: Option<Reference>,
    /// The accession's title. Later ingests keep it
    #[arg(long)]
    label: Option<String>,
    /// Publish the version if it is whole and passes the gate; otherwise it stays a draft
    #[arg(long)]
    publish: bool,
    /// Keep a verified copy of every file in the store, for a source that will go away. Always
    /// done for a package and for S3
    #[arg(long)]
    copy: bool,
    /// A CSV or xlsx table that describes the accession, its folders and its files. Later
    /// ingests keep its descriptions
    #[arg(long, value_name = "FILE")]
    metadata: Option<PathBuf>,
    /// left-to-right, right-to-left, top-to-bottom or bottom-to-top
    #[arg(long, value_name = "DIRECTION")]
    viewing_direction: Option<ViewingDirection>,
    /// individuals, paged, continuous or multi-part; can be repeated
    #[arg(long)]
    behavior: Vec<Behavior>,
    /// Treat a failed preview as not whole: status 3, and not published
    #[arg(long)]
    strict: bool,
    /// Let a source with no files replace an accession that has some
    #[arg(long)]
    allow_empty: bool,
    /// A language of the accession, such as fr, in which OCR reads; can be repeated. Later ingests
    /// keep it
    #[arg(long)]
    language: Vec<String>,
    /// Leave OCR to a later ingest or retry. Until then, scans and pictures are not screened
    #[arg(long)]
    no_ocr: bool,
    /// Do not open the archives, disk images, mailboxes or attachments inside the source. They then
    /// count as not screened
    #[arg(long)]
    no_unpack: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) async fn run(config: AppConfig, args: Args) -> Result<Status> {
    Behavior::validate(&args.behavior, false, true).map_err(RequestError::Invalid)?;
    let mut request = IngestRequest {
        sheet: args.metadata,
        publish: args.publish,
        copy: args.copy,
        strict: args.strict,
        allow_empty: args.allow_empty,
        no_ocr: args.no_ocr,
        no_unpack: args.no_unpack,
        ..IngestRequest::new(&args.dir, args.reference)?
    };
    request.stated.title = args.label.map(LanguageMap::plain).unwrap_or_default();
    request.stated.viewing_direction = args.viewing_direction;
    request.stated.behaviors = args.behavior;
    if !args.language.is_empty() {
        let value = LanguageMap([(LanguageMap::NONE.to_owned(), args.language)].into());
        request.stated.fields.push(Field { name: Description::LANGUAGE.to_owned(), value });
    }
    request.validate(&config)?;

    let stop = process::stop_signal()?;
    let archive = Arc::new(Archive::from_config(config).await?);
    let progress = Progress::default();
    let outcome = progress_bar::show_while(
        &progress,
        archive.ingester.ingest(&Agent::local().name, &request, &progress, &stop),
    )
    .await;
    archive.close().await;
    let outcome = outcome?;

    let printed = match args.json {
        true => print_json(&mut io::stdout(), &outcome),
        false => print_outcome(&outcome),
    };
    // The status reports on the ingest, which is done even if its result cannot be printed.
    if let Err(error) = printed {
        eprintln!("fonds: cannot print the result: {error}");
    }
    Ok(if outcome.whole { Status::Done } else { Status::NotWhole })
}

pub(super) fn print_outcome(outcome: &IngestOutcome) -> io::Result<()> {
    let IngestOutcome {
        reference, version, files, folders, left_out, added, changed, removed, ..
    } = outcome;
    let mut out = io::stdout().lock();
    let size = human_size(outcome.bytes);
    let files = pluralize(*files, "file", "files");
    let folders = pluralize(*folders, "folder", "folders");
    writeln!(
        out,
        "{reference}, version {version}: {files} ({size}), {folders}, {left_out} left out"
    )?;
    if outcome.members > 0 {
        writeln!(out, "{} inside containers", pluralize(outcome.members, "file", "files"))?;
    }
    writeln!(out, "{added} added, {changed} changed, {removed} removed")?;
    print_problems(&mut out, &outcome.problems)?;
    let quoted = format!("'{}'", reference.as_str().replace('\'', r"'\''"));
    match (outcome.published, outcome.whole) {
        (true, _) => writeln!(out, "Published at {}", outcome.manifest),
        (false, true) => writeln!(out, "This is a draft. To publish it: fonds publish {quoted}"),
        (false, false)
            if outcome.problems.iter().any(|problem| problem.kind == ProblemKind::Restriction) =>
        {
            writeln!(
                out,
                "Not published. Staff must settle each restriction; to see how: fonds publish --dry-run {quoted}"
            )
        }
        (false, false) => writeln!(
            out,
            "Not whole, so not published. Mend the source and ingest it again, or: fonds publish --incomplete {quoted}"
        ),
    }
}
