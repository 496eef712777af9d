//! What the threads of one crawl share.

use std::io;

use tokio_util::sync::CancellationToken;

use crate::{
    archive::progress::Progress,
    crawl::{Source, SourceWalk},
    model::{Algorithm, RawPath, Reference},
};

pub(super) struct Crawler {
    pub source: Source,
    pub reference: Reference,
    pub arrangement: RawPath,
    /// The checksums that the transfer needs, besides SHA-256.
    pub algorithms: Vec<Algorithm>,
    pub clutter: Vec<String>,
    pub cores: usize,
    pub progress: Progress,
    pub cancel: CancellationToken,
}

impl Crawler {
    pub fn walk(&self) -> io::Result<SourceWalk> {
        SourceWalk::new(&self.source, &self.reference, &self.arrangement, &self.clutter)
    }

    pub fn check_cancelled(&self) -> io::Result<()> {
        if self.cancel.is_cancelled() { Err(io::Error::other("cancelled")) } else { Ok(()) }
    }
}
