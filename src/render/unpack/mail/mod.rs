//! Mailboxes, whose members are messages, and messages, whose members are attachments.

mod mailbox;
mod message;
mod store;
mod store_item;

use super::Unpacker;

pub(super) const UNPACKERS: &[&dyn Unpacker] =
    &[&store::StoreUnpacker, &mailbox::MailboxUnpacker, &message::MessageUnpacker];
