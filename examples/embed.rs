//! Uses fonds as a library: ingests a folder, closes some paths, publishes, and exports a static site.
//!
//! Usage: cargo run --example embed -- DATA_DIR SOURCE SITE [PATH_TO_CLOSE]...

use std::{env, error::Error};

use fonds::{
    AccessDecision, Archive, ArchiveOptions, IngestOptions, Level, PublishOptions, PublishOutcome,
    Reference,
};

const ACTOR: &str = "embed example";

fn main() -> Result<(), Box<dyn Error>> {
    fonds::init();
    tokio::runtime::Runtime::new()?.block_on(run())
}

async fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [data_dir, source, site, closed_paths @ ..] = arguments.as_slice() else {
        return Err("usage: embed DATA_DIR SOURCE SITE [PATH_TO_CLOSE]...".into());
    };
    let options = ArchiveOptions::default().data_dir(data_dir).base_url("https://example.org");
    let archive = Archive::open(options).await?;
    let reference: Reference = "EXAMPLE/1".parse()?;

    let options = IngestOptions::default().title("An example");
    let ingested = archive.ingest(ACTOR, &reference, source, options).await?;
    println!("version {} has {} files", ingested.version, ingested.files);

    for path in closed_paths {
        let decision = AccessDecision::new(Level::Closed).reason("Personal data");
        archive.decide(ACTOR, &reference, path, decision).await?;
    }

    match archive.publish(ACTOR, &reference, PublishOptions::default()).await? {
        PublishOutcome::Published { manifest, .. } => {
            let exported = archive.export(ACTOR, &reference, site).await?;
            println!("wrote {} files for {manifest}", exported.written);
        }
        PublishOutcome::Stopped(concerns) => {
            for concern in concerns {
                println!("not published: {}", concern.message);
            }
        }
        other => println!("not published: {other:?}"),
    }
    archive.close().await;
    Ok(())
}
