//! The trait that every renderer implements, with its input and output.

use std::{fs::File, path::Path};

use serde::{Deserialize, Serialize};

use super::{inspection::Inspection, known_text::KnownText};
use crate::{
    config::Limits,
    model::{Cause, Derivative, Failure, Format, Recipe, Still, TextState, coverage},
};

/// Renders one family of formats. The methods that take a [`RenderContext`] run only in a child
/// process, one file at a time, where a crash or a hang affects that file alone.
///
/// The output is shared by every file with the same bytes, so it must not depend on a file's name.
pub(crate) trait Renderer: Sync {
    /// Its name and version, such as `pdf-1`. After a new version, `fonds retry` renders again.
    fn recipe(&self) -> Recipe;

    /// Whether it handles this format.
    fn reads(&self, format: &Format) -> bool;

    /// The renderer that takes its place for a file whose members are entries of their own.
    fn when_unpacked(&self) -> Option<&'static dyn Renderer> {
        None
    }

    /// The quick first stage: makes what the manifest needs. Sets [`Derivative::pending`] to
    /// request [`Self::finish`].
    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure>;

    /// The in-process fast path: what [`Self::examine`] would return for a small file. It runs
    /// outside the sandbox, so it may use no decoder, only safe Rust that is linear in `bytes`.
    fn at_sight(&self, _bytes: &[u8], _format: &Format, _limits: &Limits) -> Option<RenderOutput> {
        None
    }

    /// The slow second stage, which runs after the version is saved. Its text and its inspection
    /// replace the earlier ones.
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
pub(crate) struct RenderOutput {
    pub derivative: Derivative,
    /// The text that each page shows, in order, or one string for a file without pages. The public
    /// gets it, so anything in doubt belongs in the inspection's hidden text.
    pub text: Vec<String>,
    /// The text that a typeset still shows, if that is not the start of `text`.
    pub excerpt: Option<String>,
    pub inspection: Inspection,
}

impl RenderOutput {
    /// For a still that is the file's own picture, not a preview of it. OCR reads it later.
    pub(crate) fn native(still: Still) -> Self {
        let mut output = Self::from(Derivative { still, native: true, ..Derivative::default() });
        output.inspection.reading.ocr_pages = vec![1];
        output
    }

    /// For a file of which nothing could be read.
    pub(crate) fn failed(failure: Failure) -> Self {
        let mut output = Self::from(Derivative::failed(failure));
        output.mark_failure_unread();
        output
    }

    /// All the words that it has, shown or hidden.
    pub(super) fn known_text(&self) -> KnownText {
        let hidden = self.inspection.hidden.iter().map(|it| &it.text);
        KnownText::of(self.text.iter().chain(hidden).map(String::as_str))
    }

    /// Records that the file has more text than `limits.text_bytes`.
    pub(crate) fn mark_text_cut(&mut self, limits: &Limits) {
        let message = format!(
            "Only the first {} bytes of its text are searched and screened (limits.text_bytes).",
            limits.text_bytes
        );
        self.derivative.failure.take_if(|failure| failure.cause == Cause::Blank);
        self.derivative.failure.get_or_insert(Failure::new(Cause::TooLarge, message));
    }

    /// The last step of every renderer: whatever failed, was cut or was deferred counts as unread.
    pub(crate) fn conclude(mut self, limits: &Limits) -> Self {
        if self.inspection.hidden_bytes() > limits.text_bytes {
            self.inspection.truncate_hidden(limits.text_bytes);
            self.mark_text_cut(limits);
        }
        self.mark_failure_unread();
        if self.derivative.pending && self.derivative.media.is_none() {
            self.inspection.mark_unread("what was left for the slow stage");
        }
        self.derivative.text = match self.text.iter().any(|page| !page.trim().is_empty()) {
            true if coverage::is_complete(&self.inspection.reading) => TextState::Whole,
            true => TextState::Partial,
            false => TextState::Unread,
        };
        self
    }

    fn mark_failure_unread(&mut self) {
        let Some(Failure { cause, message }) = &self.derivative.failure else { return };
        if !matches!(cause, Cause::Blank | Cause::Empty) {
            let part = if self.inspection.reading.has_content { "part" } else { "all" };
            self.inspection
                .mark_unread(format!("{part} of it ({})", message.trim_end_matches('.')));
        }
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
