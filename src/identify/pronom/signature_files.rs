//! Chooses, among the signature files in a folder, the newest of each kind.

use std::{
    fs,
    fs::File,
    io,
    io::{Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

/// A signature file. Its kind and version come from its root element, not from its name.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SignatureFile {
    pub(crate) version: u32,
    pub(crate) path: PathBuf,
}

/// The signature files in use.
#[derive(Debug, Clone)]
pub(crate) struct SignatureSet {
    pub(crate) binary: SignatureFile,
    pub(crate) container: Option<SignatureFile>,
    /// "DROID v109, containers v25".
    pub(crate) name: String,
}

impl SignatureSet {
    /// `None` if `dir` has no binary signature file.
    pub(crate) fn newest_in(dir: &Path) -> Result<Option<Self>> {
        let entries = match fs::read_dir(dir) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            entries => entries.with_context(|| format!("cannot list {}", dir.display()))?,
        };
        let mut binary = None;
        let mut container = None;
        for entry in entries {
            let path = entry?.path();
            if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xml"))
                || !path.is_file()
            {
                continue;
            }
            let ends =
                read_ends(&path).with_context(|| format!("cannot read {}", path.display()))?;
            binary = binary.max(parse_header(&path, &ends, "FFSignatureFile", "Version")?);
            container = container.max(parse_header(
                &path,
                &ends,
                "ContainerSignatureMapping",
                "signatureVersion",
            )?);
        }
        Ok(binary.map(|binary| {
            let name = match &container {
                Some(container) => {
                    format!("DROID v{}, containers v{}", binary.version, container.version)
                }
                None => format!("DROID v{}", binary.version),
            };
            Self { binary, container, name }
        }))
    }
}

fn read_ends(path: &Path) -> io::Result<[String; 2]> {
    const LENGTH: u64 = 8192;
    let mut file = File::open(path)?;
    let tail_offset = file.metadata()?.len().saturating_sub(LENGTH);
    let mut read = |offset| {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(offset))?;
        (&file).take(LENGTH).read_to_end(&mut bytes)?;
        io::Result::Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok([read(0)?, read(tail_offset)?])
}

/// `None` unless the file has the element `root`. Fails if it lacks its version or is truncated.
fn parse_header(
    path: &Path,
    [head, tail]: &[String; 2],
    root: &str,
    attribute: &str,
) -> Result<Option<SignatureFile>> {
    let Some((_, rest)) = head.split_once(&format!("<{root}")) else { return Ok(None) };
    let tag = rest.split('>').next().unwrap_or_default();
    let value =
        tag.split_whitespace().find_map(|pair| pair.strip_prefix(attribute)?.strip_prefix('='));
    let version = value.and_then(|value| value.trim_matches(['"', '\'']).parse().ok());
    let advice = "download it again, or delete it";
    let version =
        version.with_context(|| format!("{} has no {attribute}: {advice}", path.display()))?;
    ensure!(tail.contains(&format!("</{root}")), "{} is cut short: {advice}", path.display());
    Ok(Some(SignatureFile { version, path: path.to_owned() }))
}
