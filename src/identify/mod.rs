//! Identifies a file's format from its bytes and its name, and records the evidence. Knows nothing
//! of SQL or of renderers.

mod classifier;
mod disk_image;
mod extension;
pub(crate) mod mac_wrapper;
mod magic_numbers;
mod mail;
mod media_type;
mod pronom;
mod sample;
#[cfg(test)]
mod tests;
mod text;
mod update;

use std::{fs::File, path::Path, sync::OnceLock};

use anyhow::{Result, anyhow};
use classifier::Classifier;
use pronom::{Pronom, SignatureSet};
pub use sample::Sample;
pub(crate) use update::{SignatureFolder, SignatureSource};

use crate::{dependencies, model::Format};

#[derive(Debug)]
pub struct Identifier {
    signatures: Option<SignatureSet>,
    /// Compiled on first use, so that an ingest that reads no file does not wait for it.
    pronom: OnceLock<Result<Pronom>>,
}

impl Identifier {
    /// Uses the newest signature files in `parts_dir`. Without any, formats get no PUID.
    pub fn load(parts_dir: &Path) -> Result<Self> {
        let signatures = SignatureSet::newest_in(&dependencies::signatures_dir(parts_dir))?;
        Ok(Self { signatures, pronom: OnceLock::new() })
    }

    /// For a renderer, whose sandbox has no signature files. Formats get no PUID.
    pub(crate) fn without_signatures() -> Self {
        Self { signatures: None, pronom: OnceLock::new() }
    }

    /// The signature files in use, as "DROID v109, containers v25".
    pub fn release(&self) -> Option<&str> {
        self.signatures.as_ref().map(|signatures| signatures.name.as_str())
    }

    /// How many signatures are in use, and how many were skipped for an unknown notation.
    pub fn count_signatures(&self) -> Result<(usize, usize)> {
        match self.pronom() {
            Some(Err(error)) => Err(anyhow!("{error:#}")),
            Some(Ok(pronom)) => Ok(pronom.count_signatures()),
            None => Ok((0, 0)),
        }
    }

    /// `file` is the one that `sample` was fed from. Its cursor is not moved.
    pub fn identify(&self, name: &[u8], sample: &Sample, file: &File) -> Format {
        let pronom = self.pronom().and_then(|compiled| compiled.as_ref().ok());
        let format = Classifier::new(pronom, name, sample, file).identify();
        let release = self.release().filter(|_| pronom.is_some()).map(str::to_owned);
        Format { release, ..format }
    }

    fn pronom(&self) -> Option<&Result<Pronom>> {
        let signatures = self.signatures.as_ref()?;
        Some(self.pronom.get_or_init(|| {
            Pronom::compile(signatures)
                .inspect_err(|error| tracing::error!("formats will get no PUID: {error:#}"))
        }))
    }
}
