//! The library's supported interface: open an archive, ingest, decide, publish and export. It only
//! converts between its own stable types and `archive`.

mod decide;
mod error;
mod export;
mod ingest;
mod open;
mod publish;

pub use decide::{AccessDecision, DecisionSummary};
pub use error::{Error, ErrorKind, Result};
pub use export::ExportSummary;
pub use ingest::{IngestOptions, IngestSummary};
pub use open::{ArchiveOptions, init};
pub use publish::{GateConcern, PublishOptions, PublishOutcome};
