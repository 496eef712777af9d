//! From a folder to a catalogue, through the command line.

mod again;
mod commands;
mod crawl;
mod limits;
mod moves;
mod originals;
mod packages;
mod postgres;
mod s3_sources;
mod upkeep;

use serde_json::Value;

use crate::support::original;

/// Each problem of a result, as "kind path".
fn problems(result: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let problems = result["problems"].as_array().unwrap();
    problems
        .iter()
        .map(|problem| format!("{} {}", text(&problem["kind"]), text(&problem["path"])))
        .collect()
}

fn counts<const N: usize>(result: &Value, names: [&str; N]) -> [i64; N] {
    names.map(|name| result[name].as_i64().unwrap())
}
