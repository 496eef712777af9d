//! Installs a download in its folder. Each file is written atomically, and a receipt written last
//! marks the install as complete, so it can be killed, repeated or run twice at once.

use std::{
    collections::BTreeMap,
    fs,
    io::{Cursor, Read},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{
    fetch::{Fetcher, sha256_hex},
    files::{lock_folder, write_atomically},
    pinned::PinnedDownload,
};
use crate::config::DownloadSource;

const RECEIPT_FILE: &str = ".receipt.json";

#[derive(Debug, Clone)]
pub struct Installer {
    parts_dir: PathBuf,
    mirror: Option<DownloadSource>,
    fetcher: Fetcher,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct InstallReceipt {
    /// The SHA-256 of the package.
    package: String,
    /// The SHA-256 of each extracted file, by its path.
    files: BTreeMap<String, String>,
}

impl Installer {
    pub fn new(parts_dir: &Path) -> Self {
        Self { parts_dir: parts_dir.to_owned(), mirror: None, fetcher: Fetcher::PATIENT }
    }

    /// With a mirror, nothing is fetched from anywhere else.
    pub(crate) fn with_mirror(self, mirror: Option<DownloadSource>) -> Self {
        Self { mirror, ..self }
    }

    /// Whether exactly this release is installed, with no file missing or changed.
    pub(crate) fn is_installed(&self, download: &PinnedDownload) -> bool {
        let folder = self.parts_dir.join(download.folder);
        let receipt = InstallReceipt::load_or_default(&folder);
        let is_intact = |(path, checksum): (&String, &String)| {
            fs::read(folder.join(path)).is_ok_and(|b| sha256_hex(&b) == *checksum)
        };
        receipt.package == download.sha256 && receipt.files.iter().all(is_intact)
    }

    /// Other files in the download's folder, such as newer signatures, are left alone.
    pub async fn install(&self, download: &PinnedDownload) -> Result<()> {
        let folder = self.parts_dir.join(download.folder);
        let write_error = || format!("cannot write in {}", folder.display());
        let _lock = lock_folder(&self.parts_dir).await.with_context(write_error)?;
        if self.is_installed(download) {
            return Ok(());
        }
        let package = self.fetch(download).await?;
        let files = unpack(download, &package)?;
        ensure!(!files.is_empty(), "{} holds none of the expected files", download.url);

        let previous = InstallReceipt::load_or_default(&folder);
        let mut receipt =
            InstallReceipt { package: download.sha256.clone(), files: BTreeMap::new() };
        for (path, bytes) in files {
            write_atomically(&folder.join(&path), &bytes).with_context(write_error)?;
            receipt.files.insert(path, sha256_hex(&bytes));
        }
        for stale in previous.files.keys().filter(|path| !receipt.files.contains_key(*path)) {
            // It may be gone already.
            let _ = fs::remove_file(folder.join(stale));
        }
        write_atomically(&folder.join(RECEIPT_FILE), &serde_json::to_vec_pretty(&receipt)?)
            .with_context(write_error)
    }

    /// Puts the package in `dir`, unless it is there and intact.
    pub(crate) async fn copy_to_mirror(&self, download: &PinnedDownload, dir: &Path) -> Result<()> {
        let path = dir.join(download.file_name());
        if fs::read(&path).is_ok_and(|bytes| sha256_hex(&bytes) == download.sha256) {
            return Ok(());
        }
        write_atomically(&path, &self.fetch(download).await?)
            .with_context(|| format!("cannot write in {}", dir.display()))
    }

    async fn fetch(&self, download: &PinnedDownload) -> Result<Vec<u8>> {
        let source = match &self.mirror {
            Some(mirror) => mirror.join(download.file_name()),
            None => DownloadSource::Url(download.url.parse()?),
        };
        self.fetcher.fetch(&source, Some(&download.sha256)).await
    }
}

impl InstallReceipt {
    fn load_or_default(folder: &Path) -> Self {
        serde_json::from_slice(&fs::read(folder.join(RECEIPT_FILE)).unwrap_or_default())
            .unwrap_or_default()
    }
}

/// The wanted members of a wheel or a gzipped tar file, by their destinations.
fn unpack(download: &PinnedDownload, package: &[u8]) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    let mut extract = |name: &str, member: &mut dyn Read| {
        let Some(path) = download.destination(name) else { return Ok(()) };
        let mut bytes = Vec::new();
        member.read_to_end(&mut bytes).map(|_| files.push((path, bytes)))
    };
    if package.starts_with(b"PK") {
        let mut wheel = zip::ZipArchive::new(Cursor::new(package))?;
        for index in 0..wheel.len() {
            let mut member = wheel.by_index(index)?;
            let name = String::from_utf8_lossy(member.name_raw()).into_owned();
            extract(&name, &mut member)?;
        }
    } else {
        for member in tar::Archive::new(flate2::read::GzDecoder::new(package)).entries()? {
            let mut member = member?;
            extract(&member.path()?.display().to_string(), &mut member)?;
        }
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use std::{
        io::{BufRead, BufReader, Write},
        net::TcpListener,
        time::Duration,
    };

    use super::*;

    fn package() -> Vec<u8> {
        let mut tar =
            tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), Default::default()));
        for name in ["package/dist/viewer.js", "package/dist/viewer.js.map", "package/README.md"] {
            let mut header = tar::Header::new_gnu();
            header.set_size(4);
            tar.append_data(&mut header, name, b"code".as_slice()).unwrap();
        }
        tar.into_inner().unwrap().finish().unwrap()
    }

    /// A download from a local server that sends these statuses and bodies, and then stops. Every
    /// response claims the length of the whole package, so a shorter body is a broken transfer.
    fn mock_download(
        responses: Vec<(u16, Vec<u8>)>,
    ) -> (tempfile::TempDir, Installer, PinnedDownload) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/viewer.tgz", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            for (status, body) in responses {
                let (mut stream, _) = listener.accept().unwrap();
                BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
                let head = format!(
                    "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
                    package().len()
                );
                stream.write_all(&[head.as_bytes(), &body].concat()).unwrap();
            }
        });
        let dir = tempfile::tempdir().unwrap();
        let mut installer = Installer::new(dir.path());
        installer.fetcher.first_retry_delay = Duration::from_millis(1);

        let download = PinnedDownload {
            name: "Viewer",
            release: "1",
            url,
            sha256: sha256_hex(&package()),
            folder: "viewer",
            takes: &[("package/dist/", "")],
        };
        (dir, installer, download)
    }

    #[tokio::test]
    async fn temporary_errors_are_retried_and_concurrent_installs_download_once() {
        let (dir, installer, download) = mock_download(vec![
            (503, Vec::new()),
            (200, package()[..9].to_vec()),
            (200, package()),
        ]);
        tokio::try_join!(installer.install(&download), installer.install(&download)).unwrap();
        assert_eq!(fs::read(dir.path().join("viewer/viewer.js")).unwrap(), b"code");
        assert_eq!(fs::read_dir(dir.path().join("viewer")).unwrap().count(), 2);
    }

    #[tokio::test]
    async fn a_damaged_file_is_replaced_and_an_added_file_stays() {
        let (dir, installer, download) = mock_download(vec![(200, package()), (200, package())]);
        installer.install(&download).await.unwrap();
        fs::write(dir.path().join("viewer/viewer.js"), "cod").unwrap();
        fs::write(dir.path().join("viewer/mine.js"), "mine").unwrap();
        assert!(!installer.is_installed(&download));
        installer.install(&download).await.unwrap();
        assert!(installer.is_installed(&download) && dir.path().join("viewer/mine.js").exists());
    }

    #[tokio::test]
    async fn a_package_with_the_wrong_checksum_is_not_installed() {
        let other = package().into_iter().rev().collect();
        let (dir, installer, download) = mock_download(vec![(200, other), (404, Vec::new())]);
        assert!(
            installer.install(&download).await.unwrap_err().to_string().contains("not the pinned")
        );
        assert!(format!("{:#}", installer.install(&download).await.unwrap_err()).contains("404"));
        assert!(!dir.path().join("viewer").exists());
    }

    #[tokio::test]
    async fn a_filled_mirror_replaces_the_origin() {
        let (dir, installer, download) = mock_download(vec![(200, package())]);
        let mirror = dir.path().join("mirror");
        // The origin answers only once.
        for _ in 0..2 {
            installer.copy_to_mirror(&download, &mirror).await.unwrap();
        }
        let installer = installer.with_mirror(Some(DownloadSource::Path(mirror)));
        installer.install(&download).await.unwrap();
        assert_eq!(fs::read(dir.path().join("viewer/viewer.js")).unwrap(), b"code");
    }
}
