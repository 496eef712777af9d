//! What identifies a message that is stored as MAPI properties, and the thread that it is in.

use sha2::{Digest, Sha256};

use super::{
    mapi::{self, MapiProperties},
    message::Message,
    message_ids,
};
use crate::render::parse::mime::Header;

const MESSAGE_ID: (&str, u16) = ("Message-ID", 0x1035);
const THREAD_FIELDS: [(&str, u16); 3] =
    [MESSAGE_ID, ("References", 0x1039), ("In-Reply-To", 0x1042)];
const CONVERSATION_TOPIC: u16 = 0x0070;
const CONVERSATION_INDEX: u16 = 0x0071;
/// The start of a conversation index is the same throughout a thread. Each reply adds to it.
const CONVERSATION_ID_BYTES: usize = 22;

/// The fields from which it is named as a member. They must never change.
pub(super) fn naming_fields(properties: &mut impl MapiProperties) -> Header {
    let mut header = Header::default();
    let sender = ("From", mapi::SENDER_NAME[0]);
    add_fields(
        &mut header,
        properties,
        &[MESSAGE_ID, sender, mapi::RECIPIENTS[0], ("Subject", mapi::SUBJECT)],
    );
    let sent = mapi::sent_at(properties).map(|time| time.timestamp().to_string());
    header.fields.extend(sent.map(|seconds| ("Date".to_owned(), seconds)));
    header
}

/// Without ids, its conversation stands for them.
pub(super) fn set_thread(properties: &mut impl MapiProperties, message: &mut Message) {
    let encoding = mapi::code_page(properties);
    let transport =
        mapi::text(properties, &[mapi::TRANSPORT_HEADERS], encoding).unwrap_or_default();
    let mut header = Header::parse_message(transport.as_bytes()).0;
    add_fields(&mut header, properties, &THREAD_FIELDS);
    let id = message_ids::message_id(&header);
    let mut references = message_ids::references(&header);
    let index = properties.value(CONVERSATION_INDEX, mapi::PT_BINARY).unwrap_or_default();
    let is_reply = index.len() > CONVERSATION_ID_BYTES;
    if references.is_empty() && (id.is_none() || is_reply) {
        let key = (index.get(..CONVERSATION_ID_BYTES).map(<[u8]>::to_vec))
            .or_else(|| mapi::text(properties, &[CONVERSATION_TOPIC], encoding).map(Vec::from));
        // A topic may be the name of an attachment.
        let hash = key.map(|key| hex::encode(&Sha256::digest(key)[..16]));
        references.extend(hash.map(|hash| format!("{hash}@conversation.invalid")));
    }
    message.set_ids(id, &references);
}

fn add_fields(header: &mut Header, properties: &mut impl MapiProperties, fields: &[(&str, u16)]) {
    let encoding = mapi::code_page(properties);
    for &(name, id) in fields {
        let value = mapi::text(properties, &[id], encoding);
        header.fields.extend(value.map(|value| (name.to_owned(), value)));
    }
}
