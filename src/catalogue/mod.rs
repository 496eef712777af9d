//! All SQL, the migrations and the private Postgres. Knows nothing of IIIF or HTTP.

mod accessions;
mod browse;
mod carry;
mod columns;
mod connect;
mod contents;
mod copy;
mod decisions;
mod derivatives;
mod draft;
mod entries;
mod events;
mod gate;
mod ingests;
mod kept_restrictions;
mod locks;
mod path_changes;
pub mod presentation;
mod private;
mod problems;
mod publishing;
mod queue;
pub mod review;
pub mod search;
mod standings;
mod versions;
mod views;

use std::sync::Arc;

pub use accessions::{LEASE, Listing};
pub use connect::OLDEST_POSTGRES;
pub use contents::Sweep;
pub(crate) use decisions::ActWriter;
pub use decisions::{Act, ActId, Origin};
pub use derivatives::{Rendered, TextPart};
pub(crate) use draft::NewVersion;
pub use draft::{Changes, Draft, Imprint};
pub(crate) use events::NewEvent;
pub use ingests::{Ending, IngestRow, IngestStatus, NewIngest};
pub use locks::{Claim, Hold};
pub use private::PrivateServer;
pub(crate) use publishing::{PublishOrder, Verdict};
pub use queue::Job;
use sqlx::PgPool;
pub(crate) use standings::LogQuery;
pub(crate) use versions::Difference;

pub use crate::compat::catalogue::*;

pub type Error = sqlx::Error;
pub type Result<T> = std::result::Result<T, Error>;

/// Whether `error` says that Postgres is away, so that the same call may work later.
pub fn is_unavailable(error: &Error) -> bool {
    match error {
        Error::Io(_) | Error::PoolTimedOut | Error::PoolClosed | Error::Protocol(_) => true,
        // Connection faults, too many connections, and shutdown or recovery.
        Error::Database(error) => error
            .code()
            .is_some_and(|code| ["08", "53300", "57P"].iter().any(|c| code.starts_with(c))),
        _ => false,
    }
}

#[derive(Debug, Clone)]
pub struct Catalogue {
    pool: PgPool,
    /// Keeps the private Postgres running for as long as any clone lives.
    _private: Option<Arc<PrivateServer>>,
}
