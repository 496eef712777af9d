//! Verifies a BagIt bag (RFC 8493, and the drafts before it). Nothing is ever fetched.

mod declaration;
mod manifest;
mod tags;
mod verify;

pub(super) use manifest::PAYLOAD;
pub(super) use verify::{Bag, is_bag, is_bag_marker, is_tag_file};
