//! Bytes and a name in, a format with its evidence out. Knows nothing of SQL or of renderers.

mod extension;
mod mail;
mod marks;
mod media_type;
mod pronom;
mod sample;
mod subject;
#[cfg(test)]
mod tests;
mod text;

use std::{fs::File, path::Path, sync::OnceLock};

use anyhow::{Result, anyhow};
use pronom::{Pronom, Release};
pub use sample::Sample;
use subject::Subject;

use crate::{dependencies, model::Format};

#[derive(Debug)]
pub struct Identifier {
    release: Option<Release>,
    /// Compiled for the first file, so that an ingest that reads none does not wait for it.
    pronom: OnceLock<Result<Pronom>>,
}

impl Identifier {
    /// Takes the newest signature files in `parts_dir`. Without any, formats get no PUID.
    pub fn load(parts_dir: &Path) -> Result<Self> {
        let release = Release::newest_in(&dependencies::signatures(parts_dir))?;
        Ok(Self { release, pronom: OnceLock::new() })
    }

    /// The signature files in use, as "DROID v109, containers v25".
    pub fn release(&self) -> Option<&str> {
        self.release.as_ref().map(|release| release.name.as_str())
    }

    /// How many signatures are in use, and how many are in a notation that is not known.
    pub fn count_signatures(&self) -> Result<(usize, usize)> {
        match self.pronom() {
            Some(Err(error)) => Err(anyhow!("{error:#}")),
            Some(Ok(pronom)) => Ok(pronom.counts()),
            None => Ok((0, 0)),
        }
    }

    /// `file` is the one that `sample` was fed from. Its cursor is not moved.
    pub fn identify(&self, name: &[u8], sample: &Sample, file: &File) -> Format {
        let pronom = self.pronom().and_then(|compiled| compiled.as_ref().ok());
        let format = Subject::new(pronom, name, sample, file).identify();
        let release = self.release().filter(|_| format.puid.is_some()).map(str::to_owned);
        Format { release, ..format }
    }

    fn pronom(&self) -> Option<&Result<Pronom>> {
        let release = self.release.as_ref()?;
        Some(self.pronom.get_or_init(|| {
            Pronom::compile(release)
                .inspect_err(|error| tracing::error!("formats will get no PUID: {error:#}"))
        }))
    }
}
