//! The `[serving]` table: how much the server takes on at once, and how long it waits.

use std::{
    num::{NonZeroU16, NonZeroU32},
    time::Duration,
};

use serde::Deserialize;

/// A number of seconds that is not zero, which the kernel and Postgres would read as "for ever".
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub(crate) struct Seconds(NonZeroU16);

impl Seconds {
    const fn new(seconds: u16) -> Self {
        Self(NonZeroU16::new(seconds).expect("no default is zero"))
    }

    pub fn duration(self) -> Duration {
        Duration::from_secs(self.0.get().into())
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ServingConfig {
    /// The most open connections. Further ones wait in the kernel's queue.
    pub connections: NonZeroU32,
    /// The most large responses being sent at once.
    pub downloads: NonZeroU32,
    /// The memory that large responses of one kind may hold while clients read them.
    pub response_memory_mb: NonZeroU32,
    /// The most requests waiting for one kind of work.
    pub queue: u32,
    /// How long a request waits for its turn.
    pub queue_seconds: Seconds,
    /// The timeout of one SQL statement that reads for a request.
    pub query_seconds: Seconds,
    /// How long a client may send or read nothing in the middle of a request.
    pub stall_seconds: Seconds,
    /// How long an idle connection stays open. It must outlast a load balancer's idle timeout, or
    /// the balancer sends requests on connections that are closing.
    pub keep_alive_seconds: Seconds,
}

impl Default for ServingConfig {
    fn default() -> Self {
        let count = |count| NonZeroU32::new(count).expect("no default is zero");
        Self {
            connections: count(10_000),
            downloads: count(500),
            response_memory_mb: count(64),
            queue: 256,
            queue_seconds: Seconds::new(20),
            query_seconds: Seconds::new(30),
            stall_seconds: Seconds::new(60),
            keep_alive_seconds: Seconds::new(620),
        }
    }
}
