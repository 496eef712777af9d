//! The tasks that a child process can be sent. Each reply is a `Result<T, Failure>` in JSON.

use std::{fs::File, ops::Range};

use anyhow::Result;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    draw::{ImageSource, pyramid::Fidelity},
    ocr::OcrRequest,
};
use crate::{
    model::{Cause, Derivative, Failure, Format, ImagePlan, Recipe, Size},
    sandbox::{ChildPool, ChildReply, IpcFrame},
};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum RenderTask {
    /// Sent with the original. Returns a `RenderOutput`, and artifacts.
    Examine { recipe: Recipe, format: Format },
    /// As `Examine`.
    Finish { recipe: Recipe, format: Format, examined: Derivative },
    /// Sent with a container, and a socket that receives its members. Returns nothing.
    Unpack { recipe: Recipe, format: Format },
    /// Sent with the source's file, if it has one. Returns the picture as the reply's bytes.
    Draw { source: ImageSource, excerpt: Option<String>, plan: ImagePlan },
    /// As `Draw`, but an empty file comes before the source's, and receives its pyramid.
    Tile { source: ImageSource, excerpt: Option<String>, fidelity: Fidelity },
    /// Sent with the pyramid of an image of `size`. Returns bytes, as `Draw` does.
    Cut { size: Size, fidelity: Fidelity, plan: ImagePlan },
    /// Sent with the source's file. Returns an `Outline` as JSON in the reply's bytes.
    Outline { source: ImageSource },
    /// Sent with a PDF. Returns the boxes of each range as JSON in the reply's bytes.
    Boxes { page: u32, ranges: Vec<Range<usize>> },
    /// Sent with a PDF or a picture. Returns a `RecognisedPage`.
    Recognise(OcrRequest),
    /// Returns the languages that Tesseract has.
    OcrLanguages,
    /// Converts the samples of the program with this product name. Returns nothing.
    SelfTest { product: String },
}

impl RenderTask {
    /// Whether it asks for more pixels than a viewer would.
    pub(crate) fn is_oversized(&self) -> bool {
        match self {
            Self::Draw { plan, .. } | Self::Cut { plan, .. } => {
                plan.size.fit_within(Size::PAINTED) != plan.size
            }
            _ => false,
        }
    }

    /// Runs it in a child of `pool`. The outer error means that the machine failed; the inner one,
    /// the file or the child.
    pub(crate) async fn run<T: DeserializeOwned>(
        &self,
        pool: &ChildPool,
        files: Vec<File>,
    ) -> Result<Result<(T, ChildReply), Failure>> {
        let frame = IpcFrame { files, ..IpcFrame::from_json(self)? };
        Ok(pool.run(frame).await?.and_then(|reply| {
            let malformed = |_| Failure::new(Cause::Crashed, "The renderer's reply made no sense.");
            let value: Result<T, Failure> =
                serde_json::from_slice(&reply.json).map_err(malformed)?;
            Ok((value?, reply))
        }))
    }
}
