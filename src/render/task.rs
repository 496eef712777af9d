//! What a child can be asked to do. Each reply is a `Result<T, Failure>` in JSON.

use std::{fs::File, ops::Range};

use anyhow::Result;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::draw::{Source, pyramid::Fidelity};
use crate::{
    model::{Cause, Derivative, Failure, Format, Recipe, Size, plan::Plan},
    sandbox::{Pool, Reply, wire::Frame},
};

#[derive(Debug, Serialize, Deserialize)]
pub enum Task {
    /// With the original. Gives `Made`, and artifacts.
    Examine { recipe: Recipe, format: Format },
    /// As `Examine`.
    Finish { recipe: Recipe, format: Format, examined: Derivative },
    /// With the source's file, if it has one. Gives the picture as the reply's bytes.
    Draw { source: Source, excerpt: Option<String>, plan: Plan },
    /// As `Draw`, and with an empty file before the source's, which becomes its pyramid.
    Tile { source: Source, excerpt: Option<String>, fidelity: Fidelity },
    /// With the pyramid of an image of `size`. Gives bytes, as `Draw` does.
    Cut { size: Size, fidelity: Fidelity, plan: Plan },
    /// With the source's file. Gives an `Outline` as JSON in the reply's bytes.
    Outline { source: Source },
    /// With a PDF. Gives the boxes of each range as JSON in the reply's bytes.
    Boxes { page: u32, ranges: Vec<Range<usize>> },
}

impl Task {
    /// Whether it asks for more pixels than a viewer would.
    pub fn is_vast(&self) -> bool {
        match self {
            Self::Draw { plan, .. } | Self::Cut { plan, .. } => {
                plan.size.within(Size::PAINTED) != plan.size
            }
            _ => false,
        }
    }

    /// The outer error is a fault of the machine, the inner one of the file or the child.
    pub async fn run<T: DeserializeOwned>(
        &self,
        pool: &Pool,
        files: Vec<File>,
    ) -> Result<Result<(T, Reply), Failure>> {
        let task = Frame { json: serde_json::to_vec(self)?, bytes: Vec::new(), files };
        Ok(pool.run(task).await?.and_then(|reply| {
            let garbled = |_| Failure::new(Cause::Crashed, "The renderer's reply made no sense.");
            let value: Result<T, Failure> = serde_json::from_slice(&reply.json).map_err(garbled)?;
            Ok((value?, reply))
        }))
    }
}
