//! A signature file that has been fetched and parsed whole, but not yet installed.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};

use crate::{
    config::DownloadSource,
    dependencies::Fetcher,
    identify::pronom::{SignatureFile, SignatureKind, count_signatures_in},
};

pub(super) struct Candidate {
    /// Its path is the source.
    pub(super) header: SignatureFile,
    pub(super) bytes: Vec<u8>,
}

impl Candidate {
    pub(super) async fn fetch(source: &DownloadSource, sha256: Option<&str>) -> Result<Self> {
        let bytes = Fetcher::PATIENT.fetch(source, sha256).await?;
        let header = SignatureFile::read_header(source.to_string().as_ref(), Cursor::new(&bytes))?;
        let header = header.with_context(|| format!("{source} is not a DROID signature file"))?;
        let counts = str::from_utf8(&bytes).map_err(anyhow::Error::from);
        let counts = counts.and_then(|xml| count_signatures_in(header.kind, xml));
        let (usable, skipped) = counts.with_context(|| format!("{source} is damaged"))?;
        ensure!(
            usable > 0 && skipped <= usable / 10,
            "{source} has {usable} signatures that fonds can use, and {skipped} that it cannot"
        );
        if skipped > 0 {
            tracing::warn!("{skipped} signatures in {source} are in a notation that is not known");
        }
        Ok(Self { header, bytes })
    }

    /// The name that The National Archives would give it, and another for when that one is taken.
    pub(super) fn file_names(&self) -> [String; 2] {
        let SignatureFile { kind, version, date, .. } = self.header;
        let stem = match (kind, date) {
            (SignatureKind::Binary, _) => format!("DROID_SignatureFile_V{version}"),
            (SignatureKind::Container, Some(date)) => format!("container-signature-{date}"),
            (SignatureKind::Container, None) => format!("container-signature-v{version}"),
        };
        [format!("{stem}.xml"), format!("{stem}-v{version}.xml")]
    }
}
