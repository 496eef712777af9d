//! Mailboxes, whose members are messages, and messages, whose members are attachments.

mod mailbox;
mod message;

use super::Unpacker;

pub(super) const UNPACKERS: &[&dyn Unpacker] =
    &[&mailbox::MailboxUnpacker, &message::MessageUnpacker];
