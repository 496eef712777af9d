//! The turns at building documents. Each size has its own, so that a Canvas never waits for a
//! large manifest.

use super::{ManifestTree, permitted::DocumentContent};
use crate::{
    config::AppConfig,
    load::{QueueLimits, QueueStats, WorkQueue},
    model::EntryKind,
};

const MAX_SMALL_ENTRIES: u64 = 1000;
/// Their manifest takes about 30 MB when it is compressed.
const MAX_CACHED_ENTRIES: u64 = 250_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum DocumentSize {
    Small,
    Large,
    /// Too large to cache. It is written anew for each reader, who has a turn until the end.
    Streamed,
}

impl DocumentSize {
    pub fn of(content: &DocumentContent) -> Self {
        match count_entries(content) {
            ..=MAX_SMALL_ENTRIES => Self::Small,
            count if count <= MAX_CACHED_ENTRIES => Self::Large,
            _ => Self::Streamed,
        }
    }
}

pub(super) struct DocumentQueues {
    small: WorkQueue,
    large: WorkQueue,
    streamed: WorkQueue,
    /// The documents of a file's pages, which may wait for a renderer while they have a turn.
    paged: WorkQueue,
}

impl DocumentQueues {
    pub fn new(config: &AppConfig) -> Self {
        let queue =
            |name, running| WorkQueue::new(name, QueueLimits::new(running, &config.serving));
        Self {
            small: queue("documents", 4),
            large: queue("large_documents", config.cores.get().div_ceil(4).min(2)),
            streamed: queue("streamed_documents", 2),
            paged: queue("paged_documents", 8),
        }
    }

    pub fn for_content(&self, content: &DocumentContent) -> &WorkQueue {
        match (content, DocumentSize::of(content)) {
            (DocumentContent::Pages(..), _) => &self.paged,
            (_, DocumentSize::Small) => &self.small,
            (_, DocumentSize::Large) => &self.large,
            (_, DocumentSize::Streamed) => &self.streamed,
        }
    }

    pub fn stats(&self) -> [QueueStats; 4] {
        [&self.small, &self.large, &self.streamed, &self.paged].map(WorkQueue::stats)
    }
}

/// An upper bound, or 0 for a document whose size does not depend on the accession's.
fn count_entries(content: &DocumentContent) -> u64 {
    match content {
        DocumentContent::Manifest(_, Some(part)) | DocumentContent::Range(_, _, Some(part)) => {
            part.canvases as u64
        }
        DocumentContent::Manifest(ManifestTree { view, container: None }, None)
        | DocumentContent::FileList(view) => view.tally.files + view.tally.folders,
        DocumentContent::Range(ManifestTree { view, container }, top, None) => {
            let inside = top.entry.last.abs_diff(top.entry.position).into();
            match container {
                _ if top.entry.kind != EntryKind::Folder => 0,
                Some(_) => inside,
                None => (view.tally.files + view.tally.folders).min(inside),
            }
        }
        _ => 0,
    }
}
