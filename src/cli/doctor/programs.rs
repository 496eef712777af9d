//! Checks the fonts, and that each outside program converts a sample in the sandbox.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use futures_util::future::join_all;

use super::{
    diagnosis::{Diagnosis, install_command},
    version::version_line,
};
use crate::{
    dependencies::programs::{FONTS, Program, RENDER_PROGRAMS, SOFFICE},
    render::{SampleClient, typeset},
};

pub(super) async fn check(samples: &SampleClient) -> Vec<Diagnosis> {
    let programs = RENDER_PROGRAMS.into_iter().filter(|program| program.doctor_label.is_some());
    let mut diagnoses = join_all(programs.map(|program| check_program(program, samples))).await;
    diagnoses.push(check_fonts());
    diagnoses
}

async fn check_program(program: Program, samples: &SampleClient) -> Diagnosis {
    let details = match check_installation(program).await {
        Ok(details) => details,
        missing => return Diagnosis::for_program(program, missing),
    };
    let result = samples.convert(program.product).await.context(details.clone());
    let result = result.map(|()| format!("{details}: converted a sample"));
    let mut diagnosis = Diagnosis::for_program(program, result);
    diagnosis.remedy =
        format!("mend any line above, or install another version: {}", diagnosis.remedy);
    diagnosis
}

/// The program's version, or its path if it has no version flag.
async fn check_installation(program: Program) -> Result<String> {
    let path = program.find().context("not installed")?;
    let details = match program.version_flag {
        Some(flag) => version_line(&path, flag).await?,
        None => path.display().to_string(),
    };
    if program.name == SOFFICE.name {
        check_office_applications(&path)?;
    }
    Ok(details)
}

/// Distributions split LibreOffice, and `soffice` starts even with no application installed.
fn check_office_applications(soffice: &Path) -> Result<()> {
    let registry = soffice.canonicalize().unwrap_or_default().with_file_name("../share/registry");
    let packages = SOFFICE.debian_packages.iter();
    let applications = packages.map(|package| package.trim_start_matches("libreoffice-"));
    let is_missing = |application: &&str| {
        registry.is_dir() && !registry.join(format!("{application}.xcd")).exists()
    };
    let missing: Vec<_> = applications.filter(is_missing).collect();
    ensure!(missing.is_empty(), "installed without {}", missing.join(", "));
    Ok(())
}

fn check_fonts() -> Diagnosis {
    let installed = typeset::installed_families();
    let (missing, packages): (Vec<_>, Vec<_>) =
        FONTS.into_iter().filter(|(family, _)| !installed.contains(*family)).unzip();
    let result = match missing.is_empty() {
        true => Ok(format!("{} families", installed.len())),
        false => Err(anyhow!("no {}", missing.join(", "))),
    };
    let if_missing = "some scripts and layouts are not shown as they were";
    Diagnosis::optional("Fonts", result, if_missing, &install_command(&packages))
}
