//! Checks what `fonds setup` installs.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::diagnosis::Diagnosis;
use crate::{
    config::AppConfig,
    dependencies,
    dependencies::{Installer, PinnedDownload},
    identify::{Identifier, SignatureFolder},
    render::{PDFIUM, SampleClient},
};

const RUN_SETUP: &str = "run `fonds setup`";

pub(super) async fn check(config: &AppConfig, samples: &SampleClient) -> Vec<Diagnosis> {
    let pdfium = check_pdfium(&config.parts_dir, samples).await;
    let mut diagnoses = vec![Diagnosis::required(PDFIUM, pdfium, RUN_SETUP)];
    let installer = Installer::new(&config.parts_dir);
    diagnoses.extend(PinnedDownload::viewers().map(|viewer| {
        let release = installer.is_installed(&viewer).then(|| viewer.release.to_owned());
        Diagnosis::required(viewer.name, release.context("not installed, or damaged"), RUN_SETUP)
    }));
    let remedy = format!("delete any file that is named, and {RUN_SETUP}");
    diagnoses.push(Diagnosis::required("PRONOM", check_signatures(&config.parts_dir), &remedy));
    diagnoses
}

async fn check_pdfium(parts_dir: &Path, samples: &SampleClient) -> Result<String> {
    let library = dependencies::pdfium_path(parts_dir);
    let is_installed = PinnedDownload::pdfium()
        .map_or(library.exists(), |download| Installer::new(parts_dir).is_installed(&download));
    ensure!(is_installed, "not installed, or damaged");
    samples.convert(PDFIUM).await.with_context(|| library.display().to_string())?;
    Ok(format!("{}: converted a sample", library.display()))
}

fn check_signatures(parts_dir: &Path) -> Result<String> {
    let identifier = Identifier::load(parts_dir)?;
    let release = identifier.release().context("no signatures are installed")?;
    let (used, skipped) = identifier.count_signatures()?;
    let mut details = format!("{release}: {used} signatures");
    if skipped > 0 {
        details += &format!(", and {skipped} in a notation that is not known");
    }
    if !SignatureFolder::new(&dependencies::signatures_dir(parts_dir)).is_newer_than_pinned() {
        details += "; `fonds setup --signatures newest` takes newer ones";
    }
    Ok(details)
}
