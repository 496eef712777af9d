//! Makes sense of how a source is packed: a plain folder, a bag or an Archivematica transfer.

pub mod encoding;

use std::path::Path;

use anyhow::{Result, ensure};

use super::Source;
use crate::{
    access::Rule,
    model::{Algorithm, Description, Entry, Problem, RawPath},
};

/// A source, with what its own documentation says about it.
#[derive(Debug, Default)]
pub struct Transfer {
    arrangement: RawPath,
}

/// What a transfer says of its entries. Paths are relative to the arrangement.
#[derive(Debug, Default, PartialEq)]
pub struct Sidecar {
    pub problems: Vec<Problem>,
    pub descriptions: Vec<(RawPath, Description)>,
    pub rules: Vec<(RawPath, Rule)>,
    /// Labels and values for staff only, such as those of `bag-info.txt`.
    pub notes: Vec<(String, String)>,
}

impl Transfer {
    /// `sheet` is a table of descriptions from outside the source.
    pub fn open(_source: &Source, sheet: Option<&Path>) -> Result<Self> {
        ensure!(sheet.is_none(), "tables of descriptions cannot be read yet");
        Ok(Self::default())
    }

    /// The folder whose content is shown, from the top of the source.
    pub fn arrangement(&self) -> &RawPath {
        &self.arrangement
    }

    /// The checksums that [`Self::observe`] needs of every file.
    pub fn algorithms(&self) -> Vec<Algorithm> {
        Vec::new()
    }

    /// Takes every entry of the whole source, in any order.
    pub fn observe(&mut self, _entry: &Entry) {}

    pub fn finish(self) -> Sidecar {
        Sidecar::default()
    }
}
