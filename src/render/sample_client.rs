//! The parent's side of a self-test: has a child convert the samples of one program.

use std::{io, time::Duration};

use anyhow::{Result, anyhow};
use tempfile::TempDir;

use super::task::RenderTask;
use crate::{
    config::AppConfig,
    sandbox::{ChildPool, Launcher, PoolConfig},
};

pub(crate) struct SampleClient {
    /// The folder holds the children's folders, so it is dropped after them.
    pool: io::Result<(ChildPool, TempDir)>,
}

impl SampleClient {
    /// If there is no temporary folder, each conversion says so.
    pub(crate) fn new(config: &AppConfig) -> Self {
        let time = Duration::from_secs(config.limits.render_seconds);
        let pool_config =
            PoolConfig { name: "samples", children: config.cores.get(), time, nice: 0 };
        let start = |root: TempDir| {
            (ChildPool::new(Launcher::for_samples(config, root.path()), pool_config), root)
        };
        Self { pool: tempfile::tempdir().map(start) }
    }

    /// `product` is that of a program, or [`PDFIUM`](super::PDFIUM).
    pub(crate) async fn convert(&self, product: &str) -> Result<()> {
        let (pool, _) =
            self.pool.as_ref().map_err(|error| anyhow!("no temporary folder: {error}"))?;
        let task = RenderTask::SelfTest { product: product.to_owned() };
        task.run::<()>(pool, Vec::new()).await?.map(drop).map_err(|failure| {
            // Its first sentence: the rest tells staff what to do about a file.
            let reason = failure.message.split(". ").next().unwrap_or_default();
            anyhow!("cannot convert a sample: {}", reason.trim_end_matches('.'))
        })
    }
}
