//! Puts a part in its folder. Each file arrives whole or not at all, and a receipt written last
//! says that the part is complete, so an install can be killed, repeated or run twice at once.

use std::{
    collections::BTreeMap,
    fs::{
        File, Permissions, {self},
    },
    io::{Cursor, Read, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{
    Part,
    download::{
        sha256, {self},
    },
};

const RECEIPT: &str = ".receipt.json";

#[derive(Debug, Clone)]
pub struct Installer {
    parts_dir: PathBuf,
    first_pause: Duration,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Receipt {
    /// The SHA-256 of the package, and of each file that came from it.
    package: String,
    files: BTreeMap<String, String>,
}

impl Installer {
    pub fn new(parts_dir: &Path) -> Self {
        Self { parts_dir: parts_dir.to_owned(), first_pause: Duration::from_secs(1) }
    }

    /// Whether this very release is there, with no file lost or changed.
    pub fn has(&self, part: &Part) -> bool {
        let folder = self.parts_dir.join(part.folder);
        let receipt = Receipt::read(&folder);
        let is_intact = |(path, sum): (&String, &String)| {
            fs::read(folder.join(path)).is_ok_and(|b| sha256(&b) == *sum)
        };
        receipt.package == part.sha256 && receipt.files.iter().all(is_intact)
    }

    /// Other files in the part's folder, such as newer signatures, stay.
    pub async fn install(&self, part: &Part) -> Result<()> {
        let folder = self.parts_dir.join(part.folder);
        let unwritable = || format!("cannot write in {}", folder.display());
        fs::create_dir_all(&folder).with_context(unwritable)?;
        let lock = File::open(&folder).with_context(unwritable)?;
        let _lock = tokio::task::spawn_blocking(move || lock.lock().map(|()| lock))
            .await?
            .with_context(unwritable)?;
        if self.has(part) {
            return Ok(());
        }
        let package = download::verified(&part.url, &part.sha256, self.first_pause).await?;
        let files = unpack(part, &package)?;
        ensure!(!files.is_empty(), "{} holds none of the expected files", part.url);

        let earlier = Receipt::read(&folder);
        let mut receipt = Receipt { package: part.sha256.clone(), files: BTreeMap::new() };
        for (path, bytes) in files {
            replace(&folder.join(&path), &bytes).with_context(unwritable)?;
            receipt.files.insert(path, sha256(&bytes));
        }
        for stale in earlier.files.keys().filter(|path| !receipt.files.contains_key(*path)) {
            let _already_gone = fs::remove_file(folder.join(stale));
        }
        replace(&folder.join(RECEIPT), &serde_json::to_vec_pretty(&receipt)?)
            .with_context(unwritable)
    }
}

impl Receipt {
    fn read(folder: &Path) -> Self {
        serde_json::from_slice(&fs::read(folder.join(RECEIPT)).unwrap_or_default())
            .unwrap_or_default()
    }
}

/// The wanted members of a wheel or a gzipped tar file, by their destinations.
fn unpack(part: &Part, package: &[u8]) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    let mut take = |name: &str, member: &mut dyn Read| {
        let Some(path) = part.destination(name) else { return Ok(()) };
        let mut bytes = Vec::new();
        member.read_to_end(&mut bytes).map(|_| files.push((path, bytes)))
    };
    if package.starts_with(b"PK") {
        let mut wheel = zip::ZipArchive::new(Cursor::new(package))?;
        for index in 0..wheel.len() {
            let mut member = wheel.by_index(index)?;
            let name = String::from_utf8_lossy(member.name_raw()).into_owned();
            take(&name, &mut member)?;
        }
    } else {
        for member in tar::Archive::new(flate2::read::GzDecoder::new(package)).entries()? {
            let mut member = member?;
            take(&member.path()?.display().to_string(), &mut member)?;
        }
    }
    Ok(files)
}

/// By a rename, since writing into a library that a running renderer has mapped would crash it.
fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().context("a part's file has no folder")?;
    fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().permissions(Permissions::from_mode(0o644)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::{
        io::{BufRead, BufReader},
        net::TcpListener,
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

    /// A part on a server that gives these answers, each a status and a body, and then stops.
    /// Every answer claims the length of the whole package, so a shorter body is a broken one.
    fn served(answers: Vec<(u16, Vec<u8>)>) -> (tempfile::TempDir, Installer, Part) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/viewer.tgz", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            for (status, body) in answers {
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
        let installer =
            Installer { first_pause: Duration::from_millis(1), ..Installer::new(dir.path()) };
        let (sha256, takes) = (sha256(&package()), &[("package/dist/", "")]);
        (
            dir,
            installer,
            Part { name: "Viewer", release: "1", url, sha256, folder: "viewer", takes },
        )
    }

    #[tokio::test]
    async fn passing_faults_are_outlasted_and_two_installs_at_once_download_once() {
        let (dir, installer, part) =
            served(vec![(503, Vec::new()), (200, package()[..9].to_vec()), (200, package())]);
        tokio::try_join!(installer.install(&part), installer.install(&part)).unwrap();
        assert_eq!(fs::read(dir.path().join("viewer/viewer.js")).unwrap(), b"code");
        assert_eq!(fs::read_dir(dir.path().join("viewer")).unwrap().count(), 2);
    }

    #[tokio::test]
    async fn a_damaged_file_is_mended_and_one_that_was_dropped_in_stays() {
        let (dir, installer, part) = served(vec![(200, package()), (200, package())]);
        installer.install(&part).await.unwrap();
        fs::write(dir.path().join("viewer/viewer.js"), "cod").unwrap();
        fs::write(dir.path().join("viewer/mine.js"), "mine").unwrap();
        assert!(!installer.has(&part));
        installer.install(&part).await.unwrap();
        assert!(installer.has(&part) && dir.path().join("viewer/mine.js").exists());
    }

    #[tokio::test]
    async fn other_bytes_than_the_pinned_ones_are_not_installed() {
        let other = package().into_iter().rev().collect();
        let (dir, installer, part) = served(vec![(200, other), (404, Vec::new())]);
        assert!(installer.install(&part).await.unwrap_err().to_string().contains("not the pinned"));
        assert!(installer.install(&part).await.unwrap_err().to_string().contains("404"));
        assert_eq!(fs::read_dir(dir.path().join("viewer")).unwrap().count(), 0);
    }
}
