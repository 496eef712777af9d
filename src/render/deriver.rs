//! Has children make a file's derivative, and puts its artifacts in the store.

use std::{fs::File, sync::Arc, time::Duration};

use anyhow::Result;

use super::{renderer::Made, task::Task};
use crate::{
    config::Config,
    model::{Derivative, Digest, Failure, Format, Recipe},
    sandbox::{Lane, Launcher, Pool},
    store::{Key, Store},
};

/// Every fault of a file or a child comes back in [`Derivative::failure`]. An `Err` is a fault of
/// the store or the machine. Clones share their children, which end with the last clone.
#[derive(Clone)]
pub struct Deriver {
    store: Store,
    previews: Arc<Pool>,
    /// Apart, so that hours of transcoding never hold up a thumbnail.
    surrogates: Arc<Pool>,
}

impl Deriver {
    /// Starts no child until one is needed.
    pub fn new(config: &Config, store: Store) -> Result<Self> {
        let pool = |name, seconds, nice| {
            let time = Duration::from_secs(seconds);
            let lane = Lane { name, children: config.cores.get(), time, nice };
            Arc::new(Pool::new(Launcher::new(config), lane))
        };
        let limits = &config.limits;
        Ok(Self {
            store,
            previews: pool("previews", limits.render_seconds, 10),
            surrogates: pool("surrogates", limits.surrogate_seconds, 13),
        })
    }

    /// Makes what the manifest needs of `input`, whose bytes have `digest`.
    pub async fn examine(
        &self,
        digest: Digest,
        recipe: &Recipe,
        format: &Format,
        input: File,
    ) -> Result<Made> {
        let task = Task::Examine { recipe: recipe.clone(), format: format.clone() };
        let made = self.make(&self.previews, &task, input, digest, recipe).await?;
        Ok(made.unwrap_or_else(|failure| Derivative::failed(failure).into()))
    }

    /// Does the slow work that `examine` left. If that fails, what was `examined` stays.
    pub async fn finish(
        &self,
        digest: Digest,
        recipe: &Recipe,
        format: &Format,
        input: File,
        examined: Derivative,
    ) -> Result<Made> {
        let kept = Derivative { pending: false, ..examined.clone() };
        let task = Task::Finish { recipe: recipe.clone(), format: format.clone(), examined };
        let made = self.make(&self.surrogates, &task, input, digest, recipe).await?;
        Ok(made.unwrap_or_else(|failure| Derivative { failure: Some(failure), ..kept }.into()))
    }

    async fn make(
        &self,
        pool: &Pool,
        task: &Task,
        input: File,
        digest: Digest,
        recipe: &Recipe,
    ) -> Result<Result<Made, Failure>> {
        let (made, reply) = match task.run(pool, vec![input]).await? {
            Ok(done) => done,
            Err(failure) => return Ok(Err(failure)),
        };
        for (artifact, file) in reply.artifacts {
            self.store.put_file(&Key::artifact(digest, recipe, artifact), file, None).await?;
        }
        Ok(Ok(made))
    }
}
