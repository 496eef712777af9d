//! `fonds setup`: installs the downloads that are missing or damaged.

use anyhow::{Context, Result};

use super::Status;
use crate::{
    config::Config,
    dependencies,
    dependencies::{Installer, PinnedDownload},
};

pub async fn run(config: &Config) -> Result<Status> {
    let installer = Installer::new(&config.parts_dir);
    // Where no PDFium is pinned, one that was installed by hand is accepted.
    let pdfium = Some(PinnedDownload::pdfium()).filter(|download| {
        download.is_ok() || !dependencies::pdfium_path(&config.parts_dir).exists()
    });
    let others =
        PinnedDownload::viewers().into_iter().chain([PinnedDownload::signatures()]).map(Ok);
    let mut status = Status::Done;
    for download in pdfium.into_iter().chain(others) {
        if let Err(error) = async { install_if_needed(&installer, &download?).await }.await {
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

async fn install_if_needed(installer: &Installer, download: &PinnedDownload) -> Result<()> {
    if installer.is_installed(download) {
        return Ok(());
    }
    eprintln!("Installing {} ({})", download.name, download.release);
    installer.install(download).await.with_context(|| format!("cannot install {}", download.name))
}
