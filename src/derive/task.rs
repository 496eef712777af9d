//! What a child can be asked to do. Each reply is a `Result<T, Failure>` in JSON.

use std::fs::File;

use anyhow::Result;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::children::{Pool, Reply, wire::Frame};
use crate::model::{Cause, Derivative, Failure, Format, Recipe};

#[derive(Debug, Serialize, Deserialize)]
pub enum Task {
    /// With the original. Gives `Made`, and artifacts.
    Examine { recipe: Recipe, format: Format },
    /// As `Examine`.
    Finish { recipe: Recipe, format: Format, examined: Derivative },
}

impl Task {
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
