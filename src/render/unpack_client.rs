//! The parent's side of unpacking: sends a container to a child process, and hands on its members.

use std::{
    fs::File,
    net::Shutdown,
    os::{fd::OwnedFd, unix::net::UnixStream},
    pin::pin,
    sync::Arc,
    time::Duration,
};

use anyhow::Result;

use super::{task::RenderTask, unpack::stream::MemberStream};
use crate::{
    config::AppConfig,
    model::{Failure, Format, Recipe},
    sandbox::{ChildPool, Launcher, PoolConfig},
};

/// A pool of its own, so that hours on a disk image never delay a preview.
#[derive(Clone)]
pub(crate) struct UnpackClient(Arc<ChildPool>);

impl UnpackClient {
    pub(crate) fn from_config(config: &AppConfig) -> Self {
        let time = Duration::from_secs(config.limits.surrogate_seconds);
        let pool = PoolConfig { name: "unpack", children: config.cores.get(), time, nice: 10 };
        Self(Arc::new(ChildPool::new(Launcher::from_config(config), pool)))
    }

    /// Runs `receive` on a thread of its own while a child unpacks `input`. Returns what it made,
    /// and why the members are incomplete if they are. If `receive` gives a reason, the child is
    /// stopped.
    pub(crate) async fn unpack<T: Send + 'static>(
        &self,
        recipe: Recipe,
        format: Format,
        input: File,
        receive: impl FnOnce(MemberStream) -> Result<(T, Option<Failure>)> + Send + 'static,
    ) -> Result<(T, Option<Failure>)> {
        let (ours, theirs) = UnixStream::pair()?;
        let output = File::from(OwnedFd::from(theirs.try_clone()?));
        let task = RenderTask::Unpack { recipe, format };
        let mut child = pin!(async {
            let result = task.run::<()>(&self.0, vec![input, output]).await;
            // A child that kept the socket open could otherwise hold the thread for ever. It fails
            // if the receiver has gone already.
            let _ = theirs.shutdown(Shutdown::Write);
            anyhow::Ok(result?.err())
        });
        let mut receiver = tokio::task::spawn_blocking(|| receive(MemberStream::new(ours)));
        tokio::select! {
            failure = &mut child => {
                let failure = failure?;
                let (received, refusal) = receiver.await??;
                Ok((received, refusal.or(failure)))
            }
            received = &mut receiver => match received?? {
                (received, None) => Ok((received, child.await?)),
                refused => Ok(refused),
            },
        }
    }
}
