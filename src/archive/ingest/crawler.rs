//! What the threads of one crawl share.

use std::{io, sync::Arc};

use tokio_util::sync::CancellationToken;

use crate::{
    archive::progress::Progress,
    crawl::{Source, SourceWalk, WalkPlan},
    model::{RawPath, Reference},
    transfer::{PackageMarkers, Transfer, WantedChecksums},
};

pub(super) struct Crawler {
    pub source: Source,
    pub reference: Reference,
    pub arrangement: RawPath,
    /// The checksums that the transfer needs, besides SHA-256.
    pub algorithms: WantedChecksums,
    pub plan: Arc<WalkPlan>,
    pub clutter: Vec<String>,
    pub cores: usize,
    pub progress: Progress,
    pub cancel: CancellationToken,
}

impl Crawler {
    pub fn walk(&self) -> io::Result<SourceWalk> {
        let plan = Arc::clone(&self.plan);
        SourceWalk::with_plan(&self.source, &self.reference, &self.arrangement, &self.clutter, plan)
    }

    /// Opens the bags and packages that the pre-scan noted, and plans the crawl for them.
    pub fn plan_for(self, transfer: &mut Transfer, markers: &PackageMarkers) -> Self {
        let (plan, algorithms) = transfer.open_packages(markers);
        Self { plan: Arc::new(plan), algorithms, ..self }
    }

    pub fn check_cancelled(&self) -> io::Result<()> {
        if self.cancel.is_cancelled() { Err(io::Error::other("cancelled")) } else { Ok(()) }
    }
}
