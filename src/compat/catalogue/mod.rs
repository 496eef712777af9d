//! The released paths of `catalogue`. The methods of `Catalogue` delegate to its table handles.

mod accessions;
mod accounts;
mod acts;
mod contents;
mod entries;
mod finished;
mod jobs;
mod log;
mod postgres;
mod screening;
#[doc(hidden)]
pub mod search;
mod versions;

pub use finished::{Finished, Imprint};

#[doc(hidden)]
pub use crate::catalogue::{
    accessions::AccessionDetails as Listing, contents::OrphanSweep as Sweep,
    derivatives::NewDerivative as Rendered, embedded_postgres::EmbeddedPostgres as PrivateServer,
    ingests::IngestOutcome as Ending, locks::AccessionLock as Hold, locks::WorkLock as Claim,
    pending_version::PendingVersion as Draft, texts::PageChunk as TextPart,
    version_diffs::ChangeCounts as Changes,
};

#[doc(hidden)]
pub mod presentation {
    pub use crate::catalogue::activities::ActivityRow;
}

#[doc(hidden)]
pub mod review {
    pub(crate) use crate::catalogue::LoggedAct; // TEMP
    pub use crate::catalogue::{
        accounts::Account, accounts::AccountId, acts::ActCount, acts::ActSummary as Logged,
        entries::Duplicate as Twin, entries::EntryFacts as Surveyed,
        findings::UnscreenedContent as Unscreened, texts::PageText as Page, tokens::Token,
    };
}
