//! `fonds setup`: installs the downloads that are missing or damaged, takes newer signatures, and
//! fills a mirror.

use std::{
    io,
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow};

use super::Status;
use crate::{
    config::{AppConfig, DownloadSource},
    dependencies,
    dependencies::{Installer, PinnedDownload},
    identify::{Identifier, SignatureFolder, SignatureSource},
};

const NEWEST: &str = "newest";

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Download everything from this URL or folder, and contact nothing else
    #[arg(long, env = "FONDS_MIRROR", value_name = "PLACE", hide_env_values = true)]
    mirror: Option<String>,
    /// Take newer PRONOM signatures: `newest` (from the mirror, else from The National Archives),
    /// or a file, folder or URL
    #[arg(long, value_name = "SOURCE", num_args = 1..)]
    signatures: Vec<DownloadSource>,
    /// Install nothing, but put every download in DIR, to be used as a mirror
    #[arg(long, value_name = "DIR")]
    fill_mirror: Option<PathBuf>,
    /// Install nothing, but print the SHA-256, name and origin of each file that a mirror needs
    #[arg(long, conflicts_with_all = ["signatures", "fill_mirror"])]
    list_downloads: bool,
}

pub async fn run(config: &AppConfig, args: Args) -> Result<Status> {
    // Parsed here, because an empty variable counts as unset, and clap would print a password.
    let mirror = match args.mirror.filter(|text| !text.is_empty()).map(|text| text.parse()) {
        Some(Ok(mirror)) => Some(mirror),
        Some(Err(reason)) => {
            eprintln!("fonds: the mirror is not usable: {reason}");
            return Ok(Status::WrongCall);
        }
        None => config.downloads.mirror.clone(),
    };
    if args.list_downloads {
        return list_downloads();
    }
    let to_source = |place| match place {
        DownloadSource::Path(path) if path.as_os_str() == NEWEST => {
            SignatureSource::newest(mirror.as_ref())
        }
        place => Ok(SignatureSource::required(place)),
    };
    let mut setup = Setup {
        sources: args.signatures.into_iter().map(to_source).collect::<Result<_>>()?,
        installer: Installer::new(&config.parts_dir).with_mirror(mirror.clone()),
        mirror,
        status: Status::Done,
    };
    match &args.fill_mirror {
        Some(dir) => setup.fill_mirror(dir).await,
        None => setup.install(&config.parts_dir).await,
    }
    Ok(setup.status)
}

fn list_downloads() -> Result<Status> {
    let mut out = io::stdout().lock();
    for download in PinnedDownload::for_every_architecture() {
        writeln!(out, "{}  {}  {}", download.sha256, download.file_name(), download.url)?;
    }
    Ok(Status::Done)
}

/// One run, which goes on after a download fails.
struct Setup {
    installer: Installer,
    mirror: Option<DownloadSource>,
    /// The signatures that were asked for.
    sources: Vec<SignatureSource>,
    status: Status,
}

impl Setup {
    async fn install(&mut self, parts_dir: &Path) {
        match PinnedDownload::pdfium() {
            Ok(pdfium) => self.install_if_needed(&pdfium).await,
            // Where no PDFium is pinned, one that was installed by hand is accepted.
            Err(_) if dependencies::pdfium_path(parts_dir).exists() => {}
            Err(error) => self.note(Err(error)),
        }
        // The pinned signatures stay beside newer ones, as the fallback.
        for download in PinnedDownload::viewers().into_iter().chain([PinnedDownload::signatures()])
        {
            self.install_if_needed(&download).await;
        }
        let signatures = SignatureFolder::new(&dependencies::signatures_dir(parts_dir));
        self.update_signatures(&signatures).await;
        report_signatures(parts_dir, &signatures);

        let dir = parts_dir.display();
        match self.status {
            Status::Done => {
                eprintln!("Every part is in {dir}. `fonds doctor` checks the rest of this machine.")
            }
            _ => eprintln!("Not all is done. Run `fonds setup` again, or with a --mirror."),
        }
    }

    async fn install_if_needed(&mut self, download: &PinnedDownload) {
        if !self.installer.is_installed(download) {
            eprintln!("Installing {} ({})", download.name, download.release);
            let result = self.installer.install(download).await;
            self.note(result.with_context(|| format!("cannot install {}", download.name)));
        }
    }

    async fn update_signatures(&mut self, folder: &SignatureFolder) {
        let print = |sentences: Vec<String>| sentences.iter().for_each(|it| eprintln!("{it}"));
        // A service runs this at each start, so a mirror that is down is no failure.
        if let Some(mirror) = self.mirror.clone().filter(|_| self.sources.is_empty())
            && let Err(error) = folder.update(&SignatureSource::optional(mirror)).await.map(print)
        {
            eprintln!("fonds: no newer signatures were taken from the mirror: {error:#}");
        }
        for source in std::mem::take(&mut self.sources) {
            match folder.update(&source).await {
                Ok(sentences) if sentences.is_empty() => {
                    eprintln!("{} has no newer signatures.", source.place())
                }
                result => self.note(result.map(print).context("no signatures were taken")),
            }
        }
    }

    async fn fill_mirror(&mut self, dir: &Path) {
        for download in PinnedDownload::for_every_architecture() {
            let name = download.file_name();
            let result = self.installer.copy_to_mirror(&download, dir).await;
            self.note(result.map(|()| eprintln!("{name}")).map_err(|it| anyhow!("{name}: {it:#}")));
        }
        let signatures = SignatureFolder::new(dir);
        self.update_signatures(&signatures).await;
        self.note(signatures.write_index());
        if self.status == Status::Done {
            eprintln!("Name {}, or a URL that serves it, with --mirror.", dir.display());
        }
    }

    fn note(&mut self, result: Result<()>) {
        if let Err(error) = result {
            eprintln!("fonds: {error:#}");
            self.status = Status::Failed;
        }
    }
}

fn report_signatures(parts_dir: &Path, folder: &SignatureFolder) {
    match Identifier::load(parts_dir).as_ref().map(Identifier::release) {
        Ok(Some(release)) if folder.is_newer_than_pinned() => eprintln!(
            "Signatures in use: {release}. `fonds identify REFERENCE` applies them to an earlier \
             ingest."
        ),
        Ok(Some(release)) => eprintln!(
            "Signatures in use: {release}. `fonds setup --signatures {NEWEST}` takes newer ones."
        ),
        Ok(None) => {}
        // Serving needs no signatures, so this must not keep a service from starting.
        Err(error) => eprintln!("fonds: nothing can be ingested until this is mended: {error:#}"),
    }
}
