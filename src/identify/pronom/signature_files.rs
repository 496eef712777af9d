//! Reads the headers of the signature files in a folder, and chooses the newest of each kind.

use std::{
    fmt, fs,
    fs::File,
    io,
    io::{Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

/// The National Archives' newer generator writes this version in every container file, although
/// earlier releases had reached 40. From it on, the date in a file's name says which is newer.
const REPEATED_CONTAINER_VERSION: u32 = 38;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SignatureKind {
    Binary,
    Container,
}

impl SignatureKind {
    pub(crate) const ALL: [Self; 2] = [Self::Binary, Self::Container];

    /// The root element, and its attribute that holds the version.
    const fn header(self) -> (&'static str, &'static str) {
        match self {
            Self::Binary => ("FFSignatureFile", "Version"),
            Self::Container => ("ContainerSignatureMapping", "signatureVersion"),
        }
    }
}

/// A signature file. Its kind and version come from its root element, not from its name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SignatureFile {
    pub(crate) kind: SignatureKind,
    pub(crate) version: u32,
    /// For a container file, the date in its name, as in `container-signature-20240501.xml`.
    pub(crate) date: Option<u32>,
    pub(crate) path: PathBuf,
}

impl SignatureFile {
    /// `None` if it is neither kind. Fails if it lacks its version or is truncated.
    pub(crate) fn read_header(path: &Path, content: impl Read + Seek) -> Result<Option<Self>> {
        let name = path.display();
        let [head, tail] = read_ends(content).with_context(|| format!("cannot read {name}"))?;
        for kind in SignatureKind::ALL {
            let (root, attribute) = kind.header();
            let Some((_, rest)) = head.split_once(&format!("<{root}")) else { continue };
            let mut pairs = rest.split('>').next().unwrap_or_default().split_whitespace();
            let value = pairs.find_map(|pair| pair.strip_prefix(attribute)?.strip_prefix('='));
            let version = value.and_then(|value| value.trim_matches(['"', '\'']).parse().ok());
            let advice = "download it again, or delete it";
            let version =
                version.with_context(|| format!("{name} has no {attribute}: {advice}"))?;
            ensure!(tail.contains(&format!("</{root}")), "{name} is cut short: {advice}");
            let file_name = path.file_name().unwrap_or_default().to_string_lossy();
            let date = date_in(&file_name).filter(|_| kind == SignatureKind::Container);
            return Ok(Some(Self { kind, version, date, path: path.to_owned() }));
        }
        Ok(None)
    }

    /// Whether it is a later release than `other`, which is of the same kind.
    pub(crate) fn is_newer_than(&self, other: &Self) -> bool {
        let may_repeat = self.version.min(other.version) >= REPEATED_CONTAINER_VERSION;
        match self.date.zip(other.date) {
            Some((own, others))
                if own != others && (may_repeat || self.version == other.version) =>
            {
                own > others
            }
            _ => self.version > other.version,
        }
    }
}

/// "DROID v109" or "containers v25".
impl fmt::Display for SignatureFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, self.version, self.date) {
            (SignatureKind::Binary, version, _) => write!(f, "DROID v{version}"),
            (_, version @ REPEATED_CONTAINER_VERSION, Some(date)) => {
                write!(f, "containers v{version} of {date}")
            }
            (_, version, _) => write!(f, "containers v{version}"),
        }
    }
}

/// The eight digits in a container file's name.
pub(crate) fn date_in(name: &str) -> Option<u32> {
    name.split(|c: char| !c.is_ascii_digit()).find(|digits| digits.len() == 8)?.parse().ok()
}

fn read_ends(mut content: impl Read + Seek) -> io::Result<[String; 2]> {
    const LENGTH: u64 = 8192;
    let tail_offset = content.seek(SeekFrom::End(0))?.saturating_sub(LENGTH);
    let mut read = |offset| {
        let mut bytes = Vec::new();
        content.seek(SeekFrom::Start(offset))?;
        content.by_ref().take(LENGTH).read_to_end(&mut bytes)?;
        io::Result::Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok([read(0)?, read(tail_offset)?])
}

/// The signature files in one folder.
#[derive(Debug, Default)]
pub(crate) struct SignatureScan {
    files: Vec<SignatureFile>,
    /// One for each that is unreadable or damaged.
    pub(crate) errors: Vec<anyhow::Error>,
}

impl SignatureScan {
    /// A folder that does not exist has none.
    pub(crate) fn of(dir: &Path) -> Result<Self> {
        let mut scan = Self::default();
        let entries = match fs::read_dir(dir) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(scan),
            entries => entries.with_context(|| format!("cannot list {}", dir.display()))?,
        };
        for entry in entries {
            let path = entry?.path();
            if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xml")) && path.is_file()
            {
                let file =
                    File::open(&path).with_context(|| format!("cannot read {}", path.display()));
                match file.and_then(|file| SignatureFile::read_header(&path, file)) {
                    Ok(file) => scan.files.extend(file),
                    Err(error) => scan.errors.push(error),
                }
            }
        }
        scan.files.sort_by(|one, other| other.path.cmp(&one.path));
        Ok(scan)
    }

    pub(crate) fn newest(&self, kind: SignatureKind) -> Option<&SignatureFile> {
        let of_kind = self.files.iter().filter(|file| file.kind == kind);
        of_kind.reduce(|newest, file| if file.is_newer_than(newest) { file } else { newest })
    }

    pub(crate) fn has(&self, path: &Path) -> bool {
        self.files.iter().any(|file| file.path == path)
    }

    /// Fails if any file is damaged, since that one may be the newest.
    pub(crate) fn into_intact(mut self) -> Result<Self> {
        self.errors.pop().map_or(Ok(self), Err)
    }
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
        let scan = SignatureScan::of(dir)?.into_intact()?;
        let [binary, container] = SignatureKind::ALL.map(|kind| scan.newest(kind).cloned());
        Ok(binary.map(|binary| {
            let name = match &container {
                Some(container) => format!("{binary}, {container}"),
                None => binary.to_string(),
            };
            Self { binary, container, name }
        }))
    }
}
