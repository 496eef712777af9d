//! The archive's vocabulary as values: references, ids, paths, entries, formats, descriptions.
//! Knows nothing of files, databases or HTTP.

mod accession;
mod artifact;
mod checksum;
pub(crate) mod coverage;
mod date;
pub(crate) mod derivative;
mod description;
mod entry;
mod event;
mod format;
mod glob;
pub(crate) mod id;
pub(crate) mod image_plan;
mod language;
mod member;
pub(crate) mod member_name;
mod message;
mod natural_sort;
mod normalized_copy;
mod outage;
pub(crate) mod outline;
mod path;
mod problem;
pub(crate) mod quantity;
mod reading;
pub(crate) mod recognised;
pub(crate) mod reference;
mod store_id;
pub(crate) mod string_enum;
pub(crate) mod tile_grid;
mod time;
pub(crate) mod tokenizer;

pub use accession::{Accession, AccessionId, Tally, Version, VersionId};
pub use artifact::Artifact;
pub use checksum::{Algorithm, Checksums};
pub(crate) use coverage::{ReadState, Screened};
pub(crate) use date::{DateSource, PartialDate, SourcedDate};
pub use derivative::{
    Cause, Derivative, Failure, Media, Pages, Recipe, Size, Still, SurrogateKind, TextState,
};
pub(crate) use derivative::{PixelSource, TextLayout};
pub use description::{Behavior, Description, Field, ViewingDirection};
pub use entry::{Entry, EntryKind, LeftOut, Position, Record, Stat};
pub(crate) use event::{Event, EventKind, EventOutcome};
pub use format::Format;
pub(crate) use glob::glob_matches;
pub(crate) use id::MalformedIdError;
pub use id::{Digest, EntryId, ImageId, Notice};
pub(crate) use image_plan::{ImageEncoding, ImagePlan, Quality, Rect, Rotation};
pub use language::LanguageMap;
pub(crate) use member::{Member, NotUnpacked, PackedBytes};
pub(crate) use message::{Correspondent, MailMessage, MessageHeader};
pub use natural_sort::natural_key;
pub(crate) use normalized_copy::{CopyPurpose, NormalizedCopy};
pub(crate) use outage::Outage;
pub(crate) use outline::{Bookmark, Outline, OutlinePage};
pub use path::{RawPath, display_name};
pub use problem::{Problem, ProblemKind};
pub use quantity::human_size;
pub(crate) use quantity::pluralize;
pub(crate) use reading::{HiddenText, MembersShown, OcrOutcome, Place, Reading, ReadingSummary};
pub(crate) use recognised::{RecognisedPage, RecognisedWord};
pub use reference::Reference;
pub(crate) use store_id::StoreId;
pub(crate) use string_enum::{UnknownTermError, serde_as_string, string_enum};
pub(crate) use tile_grid::{Tile, TileGrid};
pub use time::Timestamp;

pub use crate::compat::model::*;
