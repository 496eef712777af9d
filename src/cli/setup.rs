//! `fonds setup`: installs the parts that are missing or damaged.

use anyhow::{Context, Result};

use super::Status;
use crate::{
    config::Config,
    dependencies::{
        Installer, Part, {self},
    },
};

pub async fn run(config: &Config) -> Result<Status> {
    let installer = Installer::new(&config.parts_dir);
    // Where no PDFium is pinned, one that was put there by hand will do.
    let pdfium = Some(Part::pdfium())
        .filter(|part| part.is_ok() || !dependencies::pdfium(&config.parts_dir).exists());
    let others = Part::viewers().into_iter().chain([Part::signatures()]).map(Ok);
    let mut status = Status::Done;
    for part in pdfium.into_iter().chain(others) {
        if let Err(error) = async { provide(&installer, &part?).await }.await {
            eprintln!("fonds: {error:#}");
            status = Status::Failed;
        }
    }
    let dir = config.parts_dir.display();
    match status {
        Status::Done => {
            eprintln!("Every part is in {dir}. `fonds doctor` checks the rest of this machine.")
        }
        _ => eprintln!("Run `fonds setup` again, or copy {dir} from a machine where it succeeded."),
    }
    Ok(status)
}

async fn provide(installer: &Installer, part: &Part) -> Result<()> {
    if installer.has(part) {
        return Ok(());
    }
    eprintln!("Installing {} ({})", part.name, part.release);
    installer.install(part).await.with_context(|| format!("cannot install {}", part.name))
}
