//! Replays the append-only log of decisions, in order, to get the decisions in force on each path.
//! Knows nothing of positions or audiences.

mod accession_decisions;
mod entry_decisions;
mod path_decision;

pub(crate) use accession_decisions::AccessionDecisions;
pub(crate) use entry_decisions::EntryDecisions;
pub(crate) use path_decision::{PathDecision, Provenance, Replaces, transfer_decisions};
