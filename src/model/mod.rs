//! The archive's vocabulary as values: references, ids, paths, entries, formats, descriptions.
//! Knows nothing of files, databases or HTTP.

mod accession;
mod artifact;
mod checksum;
mod derivative;
mod description;
mod entry;
mod event;
mod format;
mod id;
mod language;
mod order;
mod path;
pub mod plan;
mod problem;
mod reference;
mod term;
mod time;
pub mod words;

pub use accession::{Accession, AccessionId, Tally, Version, VersionId};
pub use artifact::Artifact;
pub use checksum::{Algorithm, Checksums};
pub use derivative::{
    Cause, Derivative, Failure, Layout, Media, Pages, Pixels, Recipe, Size, Still, SurrogateKind,
    TextState,
};
pub use description::{Behavior, Description, Field, ViewingDirection};
pub use entry::{Entry, EntryKind, LeftOut, Position, Record, Stat};
pub(crate) use event::{Event, EventKind, EventOutcome};
pub use format::{Format, counted, human_size};
pub use id::{Digest, EntryId, ImageId, MalformedId, Notice};
pub use language::LanguageMap;
pub use order::natural_key;
pub use path::{RawPath, display_name};
pub use problem::{Problem, ProblemKind};
pub use reference::{InvalidReference, Reference};
pub use term::UnknownTerm;
pub(crate) use term::{terms, textual};
pub use time::Timestamp;
