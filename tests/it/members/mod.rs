//! The members of containers as entries, whatever the format. Each format is tested in `formats`.

mod closures;
mod limits;
mod manifests;
mod messages;
mod pages;
mod reuse;
mod store;

use std::collections::BTreeMap;

use serde_json::Value;

use crate::{
    formats::fixtures::zipped,
    support::{Fonds, Server, id_of},
};

/// A zip of text files.
fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    zipped(&Vec::from_iter(members.iter().map(|(name, text)| (*name, text.as_bytes()))))
}

/// The rows of the accession R, with those of its members, by path.
fn rows(fonds: &Fonds) -> BTreeMap<String, Value> {
    let rows: Vec<Value> = serde_json::from_str(&fonds.ok(&["report", "R", "--members"])).unwrap();
    rows.into_iter().map(|row| (row["path"].as_str().unwrap().to_owned(), row)).collect()
}

fn original(path: &str) -> String {
    format!("/files/{}/original/x", id_of("R", path))
}

/// What the public gets for the original at each path of R.
fn statuses<const N: usize>(server: &Server, paths: [&str; N]) -> [u16; N] {
    paths.map(|path| server.get(&original(path)).status)
}

fn sql(fonds: &Fonds, statement: &str) -> Vec<String> {
    fonds.database.as_ref().unwrap().sql(statement)
}
