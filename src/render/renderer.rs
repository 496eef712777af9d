//! The one trait behind which every kind of file is read.

use std::{fs::File, path::Path};

use serde::{Deserialize, Serialize};

use crate::{
    config::Limits,
    model::{Derivative, Failure, Format, Recipe, Still},
};

/// Reads one family of formats. Its methods that take a [`Job`] run only in a
/// renderer process, one job at a time, where a crash or a hang costs that job alone.
///
/// What it makes is shared by every file with the same bytes, so it must not depend on a name.
pub trait Renderer: Sync {
    /// Its name and version, such as `pdf-1`. A new version makes its derivatives again.
    fn recipe(&self) -> Recipe;

    fn reads(&self, format: &Format) -> bool;

    /// Makes what the manifest needs. Sets [`Derivative::pending`] to ask for [`Self::finish`].
    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure>;

    /// What [`Self::examine`] would make of a small file, if that needs no decoder: only work in
    /// safe Rust that grows with the length of `bytes`. This runs in the ingest's own process.
    fn at_sight(&self, _bytes: &[u8], _format: &Format, _limits: &Limits) -> Option<Made> {
        None
    }

    /// Does the slow work that `examine` left, after the version is out. Text that it returns
    /// replaces the earlier text.
    fn finish(&self, _job: &Job<'_>, examined: Derivative) -> Result<Made, Failure> {
        Ok(Made::from(Derivative { pending: false, ..examined }))
    }
}

pub struct Job<'a> {
    /// The original, read-only and at its start.
    pub input: &'a File,
    pub size: u64,
    pub format: &'a Format,
    /// An empty folder. Files left in it under the names of [`Artifact`] go to the store.
    pub scratch: &'a Path,
    /// A private folder that lasts as long as this process, for a program that is kept warm.
    pub home: &'a Path,
    /// Where `fonds setup` put PDFium.
    pub parts_dir: &'a Path,
    pub limits: &'a Limits,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Made {
    pub derivative: Derivative,
    /// The text of each page in order, or one string for a file without pages.
    pub text: Vec<String>,
    /// What a typeset still shows, where that is not the start of `text`.
    pub excerpt: Option<String>,
}

impl From<Derivative> for Made {
    fn from(derivative: Derivative) -> Self {
        Self { derivative, ..Self::default() }
    }
}

impl From<Still> for Made {
    fn from(still: Still) -> Self {
        Derivative { still, ..Derivative::default() }.into()
    }
}

pub use crate::model::Artifact; // TEMP
