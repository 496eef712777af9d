//! Copies, the store, a full disk and `fonds prune`.

mod copies;
mod full_disk;
mod identity;
mod link;
mod prune;
mod s3;
mod sources;
mod volume;

use std::path::PathBuf;

use fonds::model::Digest;
use rustix::process::Signal;
use serde_json::Value;

use crate::support::{Fonds, Process, assert_fails, objects_in, original, stopped_at};

/// Where the default store keeps the copy of `bytes`.
fn copy_of(fonds: &Fonds, bytes: impl AsRef<[u8]>) -> PathBuf {
    let digest = Digest::of(bytes.as_ref()).to_string();
    fonds.path(format!("data/store/{}/{digest}/original", &digest[..2]))
}

fn stored_bytes(fonds: &Fonds) -> u64 {
    objects_in(fonds.path("data/store")).iter().map(|it| it.metadata().unwrap().len()).sum()
}

fn sql(fonds: &Fonds, statement: &str) -> Vec<String> {
    fonds.database.as_ref().unwrap().sql(statement)
}

/// The status, the number of copies that were read, and each problem as "kind path".
fn verify(fonds: &Fonds) -> (i32, u64, Vec<String>) {
    let run = fonds.run(&["verify", "R", "--json"]);
    let report = run.json();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let problems = report["problems"].as_array().unwrap().iter();
    let problems = problems.map(|it| format!("{} {}", text(&it["kind"]), text(&it["path"])));
    (run.status, report["copies"].as_u64().unwrap(), problems.collect())
}

#[track_caller]
fn resume(mut process: Process) {
    process.signal(Signal::CONT);
    assert_eq!(process.wait(), Some(0), "{}", process.output());
}
