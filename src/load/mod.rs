//! Limits on how much work and memory requests may take, and the figures that show how near the
//! limits are. Knows nothing of what the work is.

mod cache;
mod memory;
mod queue;

pub(crate) use cache::{CacheStats, MeteredCache};
pub(crate) use memory::{MemoryBudget, MemoryReservation};
pub(crate) use queue::{QueueLimits, QueueStats, Turn, WorkQueue};

/// The work was refused because too much of its kind is going on. It may succeed later.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("The server is too busy for this now. Try again shortly.")]
pub(crate) struct Busy;
