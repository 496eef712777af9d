//! The attachments of a message that is stored as MAPI properties.

use super::{
    attachment::Attachment,
    inspector::MailInspector,
    mapi::{self, CodePage, MapiProperties},
    member_name,
    message::Message,
};
use crate::render::{known_text::KnownText, parse::mime::Header};

pub(super) const SHORT_NAME: u16 = 0x3704;
const NAME: [u16; 3] = [0x3707, SHORT_NAME, mapi::DISPLAY_NAME];
const METHOD: u16 = 0x3705;
const MEDIA_TYPE: u16 = 0x370E;
/// The methods by which a file that is kept elsewhere is attached.
const BY_REFERENCE: [u32; 4] = [2, 3, 4, 7];

pub(super) enum Content {
    File(Vec<u8>),
    Message { member_name: String, bytes: Vec<u8> },
    Missing,
}

impl Content {
    /// Names an embedded message as one in a mailbox is named, but for its `extension`.
    pub(super) fn message(header: &Header, extension: &str, bytes: Vec<u8>) -> Self {
        let name =
            member_name::from_header(header).unwrap_or_else(|| member_name::of_bytes(&bytes));
        Self::Message { member_name: member_name::with_extension(&name, extension), bytes }
    }
}

pub(super) fn read(
    properties: &mut impl MapiProperties,
    encoding: CodePage,
    content: Content,
) -> Attachment<'static> {
    let name = mapi::text(properties, &NAME, encoding);
    let media_type = mapi::text(properties, &[MEDIA_TYPE], encoding).unwrap_or_default();
    let media_type = media_type.to_ascii_lowercase();
    match content {
        Content::File(bytes) if media_type == "message/rfc822" => {
            Attachment::message(name, bytes.into())
        }
        Content::File(bytes) => Attachment::file(name, &media_type, bytes),
        Content::Message { member_name, bytes } => {
            Attachment::named_message(member_name, name, bytes.into())
        }
        Content::Missing => {
            let method = mapi::number(properties, METHOD);
            let mut attachment = Attachment::file(name, "", Vec::new());
            attachment.is_damaged = !method.is_some_and(|it| BY_REFERENCE.contains(&it));
            attachment
        }
    }
}

/// Lists `attachment`, and hides what else its properties say.
pub(super) fn pass_over(
    attachment: &Attachment<'_>,
    properties: &mut impl MapiProperties,
    encoding: CodePage,
    message: &mut Message,
    inspector: &mut MailInspector,
) {
    let mut known = KnownText::of([attachment.member_name.as_str()]);
    mapi::hide_properties(properties, encoding, &mut known, inspector);
    inspector.pass_over(attachment, &mut message.attachments);
}
