//! Mailboxes, whose members are messages, and messages, whose members are attachments.

use super::Unpacker;

pub(super) const UNPACKERS: &[&dyn Unpacker] = &[];
