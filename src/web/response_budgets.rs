//! The limits on large responses that are being sent: how many, and how much memory they hold.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;

use crate::{
    config::ServingConfig,
    load::{Busy, MemoryBudget, MemoryReservation, QueueLimits, WorkQueue},
};

/// Each kind of response, with the start of its paths. The first that matches wins.
const KINDS: [(&str, &str); 4] =
    [("images", "/iiif/image/"), ("documents", "/iiif/"), ("files", "/files/"), ("other", "")];

pub(super) struct ResponseBudgets {
    pub downloads: WorkQueue,
    memory: [Arc<MemoryBudget>; KINDS.len()],
}

/// In a response's extensions: the buffer that its streamed body is made from.
pub(super) struct SourceBuffer(pub Bytes);

impl ResponseBudgets {
    pub fn new(config: &ServingConfig) -> Self {
        // Nothing waits, because its body would be in memory meanwhile.
        let running = config.downloads.get() as usize;
        let limits = QueueLimits { running, waiting: 0, max_wait: Duration::ZERO };
        let memory_bytes = u64::from(config.response_memory_mb.get()) << 20;
        Self {
            downloads: WorkQueue::new("downloads", limits),
            memory: KINDS.map(|_| MemoryBudget::new(memory_bytes)),
        }
    }

    pub fn reserve_memory(&self, path: &str, buffer: &Bytes) -> Result<MemoryReservation, Busy> {
        let kind = KINDS.iter().position(|(_, start)| path.starts_with(start));
        self.memory[kind.unwrap_or_default()].reserve(buffer)
    }

    pub fn memory_by_kind(&self) -> impl Iterator<Item = (&'static str, &MemoryBudget)> {
        KINDS.iter().zip(&self.memory).map(|((kind, _), budget)| (*kind, &**budget))
    }
}
