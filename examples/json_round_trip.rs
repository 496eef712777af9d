//! The peer of the manifest benchmark: prints the seconds that `serde_json` takes to parse a
//! document and write it again.

use std::time::Instant;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let path = std::env::args_os().nth(1).context("usage: json_round_trip FILE")?;
    let document = std::fs::read(path)?;
    let began = Instant::now();
    let value: serde_json::Value = serde_json::from_slice(&document)?;
    let written = serde_json::to_vec(&value)?;
    println!("{} {}", began.elapsed().as_secs_f64(), written.len());
    Ok(())
}
