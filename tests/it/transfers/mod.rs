//! Bags, Archivematica transfers and tables of descriptions, and the commands that set fonds up.
// `Sidecar` is the released way to read a transfer without a crawl.
#![allow(deprecated)]

mod aip_fixture;
mod aips;
mod bags;
mod copies;
mod descriptions;
mod in_containers;
mod layouts;
mod machine;
mod metadata_json;

use fonds::crawl::transfer::Sidecar;
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::Fonds;

fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// Ingests and tries to publish `folder`, a place in the test's own: the status and the result.
fn ingest(fonds: &Fonds, folder: &str, flags: &[&str]) -> (i32, Value) {
    let run = fonds.run(&[&["ingest", folder, "--publish", "--json"], flags].concat());
    (run.status, run.json())
}

/// Each problem as "kind path: message".
fn problems(result: &Value) -> Vec<String> {
    let text = |problem: &Value, key: &str| problem[key].as_str().unwrap().to_owned();
    let problems = result["problems"].as_array().unwrap().iter();
    problems
        .map(|p| format!("{} {}: {}", text(p, "kind"), text(p, "path"), text(p, "message")))
        .collect()
}

/// What the tables in a source of these files say, without a crawl.
fn sidecar_of(files: &[(&str, &[u8])]) -> Sidecar {
    let dir = tempfile::tempdir().unwrap();
    for (path, bytes) in files {
        crate::support::write(dir.path().join(path), bytes);
    }
    let source = fonds::crawl::Source::open(dir.path()).unwrap();
    fonds::crawl::transfer::Transfer::open(&source, None).unwrap().finish()
}
