//! `fonds doctor`: reports what works on this machine, and how to fix the rest. Changes nothing.

mod diagnosis;
mod downloads;
mod postgres;
mod programs;
mod sandbox;
mod store;
mod version;

use std::io;

use anyhow::Result;

use self::diagnosis::Diagnosis;
use super::Status;
use crate::{config::AppConfig, render::SampleClient};

/// Fails only if a required dependency is missing.
pub async fn run(config: &AppConfig) -> Result<Status> {
    let mut diagnoses = vec![postgres::check(config).await];
    diagnoses.extend(store::check(config).await);
    let samples = SampleClient::new(config);
    diagnoses.extend(downloads::check(config, &samples).await);
    diagnoses.extend(sandbox::check(config));
    diagnoses.extend(programs::check(&samples).await);

    let mut out = io::stdout().lock();
    diagnoses.iter().try_for_each(|diagnosis| diagnosis.print(&mut out))?;
    Ok(if diagnoses.iter().any(Diagnosis::is_fatal) { Status::Failed } else { Status::Done })
}
