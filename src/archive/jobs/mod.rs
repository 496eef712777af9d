//! Work that goes through the queue, so that it outlives a request and any worker may do it.
//! Every job can run twice without harm.

mod ingest;
mod previews;
mod retry;
mod ticket;
mod webhook;
mod worker;

pub(crate) use ticket::SimilarAccessions;
pub use ticket::{Submission, Ticket};
