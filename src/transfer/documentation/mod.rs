//! Finds the files that document a transfer, applies what they say, and keeps them from the public
//! where they could reveal something restricted. `metadata` and `checksums` do the parsing.

mod classify;
mod keyword_scan;
mod normalized_copies;
mod reader;

pub(super) use classify::DocumentationKind;
pub(super) use normalized_copies::{is_copy_folder, link as link_copies};
pub(super) use reader::{DocumentationReader, MemberRows};
