//! Reads mailboxes and messages, for both their renderers and their unpackers, so that the two agree
//! on what is body and what is attachment. Knows nothing of previews or of where members go.

pub(super) mod attachment;
mod body_text;
mod encoded_blocks;
pub(super) mod fields;
pub(super) mod inspector;
pub(super) mod mailbox;
mod mapi;
mod mapi_attachment;
mod mapi_ids;
pub(super) mod member_labels;
pub(super) mod member_name;
pub(super) mod message;
mod message_ids;
pub(super) mod mime;
pub(super) mod msg;
mod outline;
mod parts;
mod people;
mod placeholders;
pub(super) mod source;
pub(super) mod stored_message;
pub(super) mod tnef;
mod tnef_reader;
