//! The trait that every renderer implements, with its input and output.

use std::{fs::File, path::Path};

use serde::{Deserialize, Serialize};

use crate::{
    config::Limits,
    model::{Derivative, Failure, Format, Recipe, Still},
};

/// Renders one family of formats. The methods that take a [`RenderContext`] run only in a child
/// process, one file at a time, where a crash or a hang affects that file alone.
///
/// The output is shared by every file with the same bytes, so it must not depend on a file's name.
pub trait Renderer: Sync {
    /// Its name and version, such as `pdf-1`. After a new version, `fonds retry` renders again.
    fn recipe(&self) -> Recipe;

    /// Whether it handles this format.
    fn reads(&self, format: &Format) -> bool;

    /// The quick first stage: makes what the manifest needs. Sets [`Derivative::pending`] to
    /// request [`Self::finish`].
    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure>;

    /// The in-process fast path: what [`Self::examine`] would return for a small file. It runs
    /// outside the sandbox, so it may use no decoder, only safe Rust that is linear in `bytes`.
    fn at_sight(&self, _bytes: &[u8], _format: &Format, _limits: &Limits) -> Option<RenderOutput> {
        None
    }

    /// The slow second stage, which runs after the version is saved. Text that it returns replaces
    /// the earlier text.
    fn finish(
        &self,
        _ctx: &RenderContext<'_>,
        examined: Derivative,
    ) -> Result<RenderOutput, Failure> {
        Ok(RenderOutput::from(Derivative { pending: false, ..examined }))
    }
}

/// The file to render, and the folders and limits to work within.
pub struct RenderContext<'a> {
    /// The original, read-only and positioned at its start.
    pub input: &'a File,
    pub size: u64,
    pub format: &'a Format,
    /// An empty folder. Files left in it under the name of an [`Artifact`](crate::model::Artifact)
    /// are stored.
    pub scratch: &'a Path,
    /// A private folder that lasts as long as this process, for a program that is kept running.
    pub home: &'a Path,
    /// Where `fonds setup` put PDFium.
    pub parts_dir: &'a Path,
    pub limits: &'a Limits,
}

/// What a renderer returns, apart from the artifacts in the scratch folder.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct RenderOutput {
    pub derivative: Derivative,
    /// The text of each page in order, or one string for a file without pages.
    pub text: Vec<String>,
    /// The text that a typeset still shows, if that is not the start of `text`.
    pub excerpt: Option<String>,
}

impl RenderOutput {
    /// For a still that is the file's own picture, not a preview of it.
    pub(crate) fn native(still: Still) -> Self {
        Derivative { still, native: true, ..Derivative::default() }.into()
    }
}

impl From<Derivative> for RenderOutput {
    fn from(derivative: Derivative) -> Self {
        Self { derivative, ..Self::default() }
    }
}

impl From<Still> for RenderOutput {
    fn from(still: Still) -> Self {
        Derivative { still, ..Derivative::default() }.into()
    }
}

/// Returns the `fallback` preview, marked with the `failure` of the preferred method. If the
/// fallback failed too, that first `failure` is the error.
pub(super) fn fall_back(
    failure: Failure,
    fallback: Result<RenderOutput, Failure>,
) -> Result<RenderOutput, Failure> {
    let Ok(mut output) = fallback else { return Err(failure) };
    output.derivative.failure = Some(failure);
    Ok(output)
}
