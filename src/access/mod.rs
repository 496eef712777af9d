//! Every rule of who sees what: decisions in, a [`Permit`] out. Whatever serves content takes a
//! `Permit`. Does no I/O, and knows nothing of how a caller authenticated.
//!
//! The access check itself is `View::check_access` in `view.rs`. To verify it, read in this order:
//!
//! | File | Answers |
//! | --- | --- |
//! | `level.rs`, `audience.rs` | Which audience may read which level: [`Audience::may_read`] |
//! | `rule.rs`, `schedule.rs` | How dated rules combine: the strictest in force applies |
//! | `decision.rs`, `log/` | Which decisions are in force on each path, after the log is replayed |
//! | `containers.rs` | What a container withholds for the sake of its members |
//! | `packaged_copies.rs`, `copy_rules.rs` | How an access or preservation copy follows its original |
//! | `policy.rs` | Which level each entry of a version has on a given day |
//! | `viewpoint.rs`, `view.rs` | Whether this caller may list or read this entry |
//! | `disclosure.rs` | What may be disclosed about an entry that is listed but withheld |
//!
//! The rest keeps a new version from exposing what was withheld:
//!
//! | File | Answers |
//! | --- | --- |
//! | `moves/` | Which entries moved between two versions |
//! | `propagate.rs` | Which decisions a moved entry takes to its new path |
//! | `gate/` | Whether a version may be published |

mod audience;
mod containers;
mod copy_rules;
mod decision;
mod deleted_mail;
mod disclosure;
pub(crate) mod gate;
mod level;
mod listing;
mod log;
mod moves;
mod packaged_copies;
mod policy;
pub(crate) mod position_ranges;
pub(crate) mod propagate;
mod rule;
mod schedule;
mod view;
mod viewpoint;

pub use audience::{Audience, Role};
pub(crate) use containers::{ContainerFacts, ContentAccess};
pub(crate) use copy_rules::{drop_outdated_rules, follow_originals};
pub use decision::Decision;
pub(crate) use deleted_mail::DeletedMail;
pub(crate) use disclosure::{Disclosure, ListedFacts};
pub use level::Level;
pub(crate) use listing::Listing;
pub(crate) use log::{
    AccessionDecisions, EntryDecisions, PathDecision, Provenance, Replaces, transfer_decisions,
};
pub(crate) use moves::{
    DetectedMoves, DiffEntry, DiffEntryKind, PathChange, PathChangeKind, detect_moves,
};
pub(crate) use packaged_copies::{LinkedOriginal, PackagedCopies, PackagedCopy};
pub(crate) use policy::PathRange;
pub use policy::Policy;
pub(crate) use position_ranges::PositionRanges;
pub(crate) use rule::Period;
pub use rule::Rule;
pub(crate) use schedule::Schedule;
pub use view::{Permit, Refusal, Scope, View};
pub(crate) use viewpoint::CallerViewpoint;
pub use viewpoint::Viewpoint;

pub use crate::compat::access::*;
