//! All SQL, the migrations and the embedded Postgres. Knows nothing of IIIF or HTTP.
//!
//! Each table or group of tables has a file, and a handle with its queries: see `tables.rs`.
//! A free function that takes a connection is a step for another file's transaction.

// The `pub(crate)` modules have types that `compat` exports under their released names.
pub(crate) mod accessions;
pub(crate) mod accounts;
pub(crate) mod activities;
pub(crate) mod acts;
mod async_commit;
pub(crate) mod backup;
mod binary_copy;
mod clock;
mod columns;
mod connect;
mod connection;
mod containers;
pub(crate) mod contents;
mod copies;
mod correspondent_merges;
mod database_url;
mod decision_log;
mod decisions;
mod decisions_in_force;
pub(crate) mod derivatives;
mod descriptions;
pub(crate) mod embedded_postgres;
pub(crate) mod entries;
mod entry_rows;
mod error;
mod events;
mod file_listings;
pub(crate) mod findings;
mod gate;
mod hidden_texts;
mod imported_resources;
pub(crate) mod ingests;
mod invitations;
mod kept_restrictions;
mod listed_entries;
pub(crate) mod locks;
mod log_lock;
mod moved_files;
mod nesting;
mod normalized_copies;
mod ocr_pages;
mod path_changes;
pub(crate) mod pending_version;
mod pooler;
mod pools;
mod postgres_installation;
mod problems;
mod pruning;
mod publishing;
mod queue;
mod readings;
mod sanitise;
mod screening_edits;
mod screenings;
mod sessions;
mod sign_in_attempts;
mod staged_sources;
mod store_identity;
mod tables;
pub(crate) mod text_search;
pub(crate) mod texts;
pub(crate) mod tokens;
mod transfer_rules;
mod tree_diff;
mod unpackings;
mod unused;
mod uploads;
mod used_forms;
pub(crate) mod version_diffs;
mod versions;
mod views;
mod withheld_copies;
mod work_locks;

use std::sync::Arc;

pub(crate) use accessions::AccessionDetails;
pub(crate) use accounts::{Account, AccountId};
pub(crate) use activities::ActivityRow;
pub use acts::{Act, ActId, Origin};
pub(crate) use acts::{ActCount, ActSummary, LoggedAct};
pub use clock::LEASE;
pub(crate) use contents::OrphanSweep;
pub(crate) use copies::CopyRecord;
pub(crate) use correspondent_merges::AddressMerge;
pub(crate) use decision_log::ActWriter;
pub(crate) use decisions_in_force::LogQuery;
pub(crate) use derivatives::NewDerivative;
pub(crate) use embedded_postgres::EmbeddedPostgres;
pub(crate) use entries::{Duplicate, EntryFacts, ReviewRow};
pub(crate) use entry_rows::UnpackedFacts;
pub use error::{Error, Result, is_unavailable};
pub(crate) use events::NewEvent;
pub(crate) use findings::UnscreenedContent;
pub(crate) use ingests::IngestEnd;
pub use ingests::{IngestRow, IngestStatus, NewIngest};
pub(crate) use locks::{AccessionLock, WorkLock};
pub(crate) use nesting::NestingLevel;
pub(crate) use ocr_pages::{CompletedOcr, OcrCandidate};
pub(crate) use pending_version::{EntryBatch, NewVersion, PendingVersion};
pub use postgres_installation::OLDEST_POSTGRES;
pub(crate) use postgres_installation::PostgresInstallation;
pub(crate) use publishing::{PublishAttempt, PublishParams};
pub use queue::Job;
pub(crate) use readings::FileReading;
pub(crate) use screening_edits::{EditTopic, ScreeningEdit};
use sqlx::PgPool;
pub(crate) use store_identity::{RecordedStore, StoreSample};
pub(crate) use text_search::{ChunkKey, TextChunk, TsQuery};
pub(crate) use texts::{LayerText, PageChunk};
pub(crate) use tokens::Token;
pub(crate) use unpackings::Unpacking;
pub(crate) use unused::DerivativeKey;
pub(crate) use version_diffs::{ChangeCounts, Difference};
pub(crate) use versions::Fingerprint;

pub use crate::compat::catalogue::*;

/// A pool of connections to the database. Clones share it.
#[derive(Debug, Clone)]
pub struct Catalogue {
    pool: PgPool,
    pools: Arc<pools::Pools>,
    work_locks: work_locks::WorkLocks,
    /// Keeps the embedded Postgres running for as long as any clone lives.
    _embedded: Option<Arc<EmbeddedPostgres>>,
}
