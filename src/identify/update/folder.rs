//! A folder that receives signature files: the installed ones, or a mirror.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::{
    candidate::Candidate,
    index::{INDEX_FILE, ListedFile, ReleaseIndex},
    source::SignatureSource,
};
use crate::{
    dependencies::{PINNED_SIGNATURE_VERSION, lock_folder, sha256_hex, write_atomically},
    identify::pronom::{SignatureKind, SignatureScan},
};

pub(crate) struct SignatureFolder(PathBuf);

impl SignatureFolder {
    pub(crate) fn new(path: &Path) -> Self {
        Self(path.to_owned())
    }

    /// Adds what is newer in `source`, and returns a sentence on each file that it fetched. If one
    /// of them is unusable, none is added.
    pub(crate) async fn update(&self, source: &SignatureSource) -> Result<Vec<String>> {
        let candidates = source.fetch(&SignatureScan::of(&self.0)?).await?;
        let mut sentences = Vec::new();
        for candidate in candidates {
            let added = self.add(&candidate).await;
            sentences.push(added.with_context(|| format!("cannot write in {}", self.0.display()))?);
        }
        Ok(sentences)
    }

    async fn add(&self, candidate: &Candidate) -> Result<String> {
        let header = &candidate.header;
        let source = header.path.display();
        let _lock = lock_folder(&self.0).await?;
        let scan = SignatureScan::of(&self.0)?;
        if let Some(current) = scan.newest(header.kind).filter(|it| !header.is_newer_than(it)) {
            return Ok(format!("Kept {current}: {source} is {header}, which is not newer."));
        }
        let [usual, other] = candidate.file_names().map(|name| self.0.join(name));
        write_atomically(if scan.has(&usual) { &other } else { &usual }, &candidate.bytes)?;
        Ok(format!("Took {header} from {source}."))
    }

    /// Whether its binary signatures are of a later release than the pinned download.
    pub(crate) fn is_newer_than_pinned(&self) -> bool {
        SignatureScan::of(&self.0).is_ok_and(|scan| {
            let newest = scan.newest(SignatureKind::Binary);
            newest.is_some_and(|file| file.version > PINNED_SIGNATURE_VERSION)
        })
    }

    /// Lists its newest files, if it has any, so that a web server can serve it as a mirror.
    pub(crate) fn write_index(&self) -> Result<()> {
        let scan = SignatureScan::of(&self.0)?.into_intact()?;
        let list = |kind| {
            let listed = scan.newest(kind).map(|file| {
                let name = file.path.file_name().unwrap_or_default().to_string_lossy();
                let sha256 = Some(sha256_hex(&fs::read(&file.path)?));
                anyhow::Ok(ListedFile { location: name.into_owned(), sha256 })
            });
            listed.transpose()
        };
        let index = ReleaseIndex {
            latest_signature: list(SignatureKind::Binary)?,
            latest_container_signature: list(SignatureKind::Container)?,
        };
        if SignatureKind::ALL.iter().any(|&kind| index.latest(kind).is_some()) {
            write_atomically(&self.0.join(INDEX_FILE), &serde_json::to_vec_pretty(&index)?)?;
        }
        Ok(())
    }
}
