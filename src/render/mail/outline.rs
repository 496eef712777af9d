//! Decides which parts of an Internet message are body and which are attachments.

use super::{attachment::Attachment, encoded_blocks};
use crate::render::{
    parse::{
        markup,
        mime::{Entity, Header, Multipart, decode_text, is_charset_unsupported},
    },
    preview::text_preview,
};

/// How deeply parts and forwarded messages may be nested.
pub(super) const MAX_DEPTH: usize = 30;
/// A longer part may hold more than a signature.
const MAX_SIGNATURE_BYTES: usize = 4000;

pub(super) enum Part<'a> {
    Multiple {
        media_type: String,
        around: Vec<BodyText>,
        parts: Vec<(Header, Part<'a>)>,
        is_closed: bool,
    },
    Text {
        media_type: String,
        text: BodyText,
    },
    RichText(Vec<u8>),
    Signature(String),
    File(Attachment<'a>),
    /// A named text that mail programs show below the body.
    InlineFile(Attachment<'a>, Box<Part<'a>>),
    Forwarded {
        message: Attachment<'a>,
        is_inline: bool,
    },
    TooDeep,
}

/// Text, and the files that were encoded within it.
pub(super) struct BodyText {
    pub(super) text: String,
    pub(super) files: Vec<Attachment<'static>>,
    /// Whether it is in a charset that cannot be decoded, so that `text` is a guess.
    pub(super) is_guessed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// The message's only part.
    Whole,
    /// The first of several parts, or an alternative.
    Leading,
    Following,
}

impl BodyText {
    pub(super) fn new(text: String) -> Self {
        let text = text_preview::normalise(text);
        match encoded_blocks::take_out(text.as_bytes()) {
            (_, files) if files.is_empty() => Self { text, files, is_guessed: false },
            (kept, files) => {
                Self { text: String::from_utf8_lossy(&kept).into_owned(), files, is_guessed: false }
            }
        }
    }

    /// yEnc can be decoded only before the charset is, and a block in UTF-16 only afterwards.
    fn decode(bytes: &[u8], decode: impl FnOnce(&[u8]) -> String) -> (Self, bool) {
        let (kept, files) = encoded_blocks::take_out(bytes);
        let text = decode(&kept);
        let is_file = text_preview::is_garbled(&text)
            || ["%PDF", "%!PS"].iter().any(|magic| text.starts_with(magic));
        let mut body = Self::new(text);
        body.files.splice(..0, files);
        (body, is_file)
    }
}

impl<'a> Part<'a> {
    /// `depth` is that of the message itself, if it is inside another.
    pub(super) fn of_message(message: &Entity<'a>, depth: usize) -> Self {
        Self::new(message, Position::Whole, depth)
    }

    /// Adds its attachments to `members`, in order.
    pub(super) fn into_members(self, members: &mut Vec<Attachment<'a>>) {
        match self {
            Self::Multiple { around, parts, .. } => {
                parts.into_iter().for_each(|(_, part)| part.into_members(members));
                members.extend(around.into_iter().flat_map(|text| text.files));
            }
            Self::Text { text, .. } => members.extend(text.files),
            Self::File(it) | Self::InlineFile(it, _) | Self::Forwarded { message: it, .. } => {
                members.push(it);
            }
            Self::RichText(_) | Self::Signature(_) | Self::TooDeep => {}
        }
    }

    fn new(entity: &Entity<'a>, position: Position, depth: usize) -> Self {
        if depth >= MAX_DEPTH {
            return Self::TooDeep;
        }
        match entity.multipart() {
            Some(multipart) => Self::multiple(entity.header.media_type(), multipart, depth),
            None => Self::single(entity, position),
        }
    }

    fn multiple(media_type: String, multipart: Multipart<'a>, depth: usize) -> Self {
        let around = multipart.around.iter().filter(|text| !text.trim_ascii().is_empty());
        let around = around.map(|it| BodyText::decode(it, |it| decode_text(it, None)).0).collect();
        let mut parts = Vec::new();
        for part in multipart.parts {
            let mut entity = Entity::parse(part);
            if media_type == "multipart/digest" && entity.header.get("content-type").is_none() {
                entity.header.fields.push(("Content-Type".into(), "message/rfc822".into()));
            }
            let is_leading = parts.is_empty() || media_type == "multipart/alternative";
            let position = if is_leading { Position::Leading } else { Position::Following };
            let part = Self::new(&entity, position, depth + 1);
            parts.push((entity.header, part));
        }
        // Both halves of a Macintosh file may have the same name.
        if let ("multipart/appledouble", [(_, Self::File(fork)), (_, data)]) =
            (media_type.as_str(), parts.as_mut_slice())
            && let Self::File(data) | Self::InlineFile(data, _) = data
        {
            fork.member_name = format!("{}.rsrc", data.member_name);
        }
        Self::Multiple { media_type, around, parts, is_closed: multipart.is_closed }
    }

    fn single(entity: &Entity<'a>, position: Position) -> Self {
        let header = &entity.header;
        let media_type = header.media_type();
        let name = (header.parameter("content-disposition", "filename"))
            .or_else(|| header.parameter("content-type", "name"));
        let disposition =
            header.get("content-disposition").unwrap_or_default().to_ascii_lowercase();
        let is_attached = disposition.starts_with("attachment")
            || name.is_some() && !disposition.starts_with("inline");
        let is_text = !media_type.contains('/')
            || ["text/", "message/", "multipart/"].iter().any(|it| media_type.starts_with(it));
        match media_type.as_str() {
            "message/rfc822" | "message/news" | "message/global" => {
                let message = Attachment::message(name, entity.decoded_body());
                return Self::Forwarded { message, is_inline: !is_attached };
            }
            "application/pgp-signature" if entity.body.len() < MAX_SIGNATURE_BYTES => {
                return Self::Signature(decode_text(&entity.decoded_body(), None));
            }
            "message/partial" => {}
            _ if is_attached || !is_text && (position != Position::Whole || name.is_some()) => {}
            _ => match Self::text(entity, &media_type) {
                Some(text) if name.is_some() && position == Position::Following => {
                    return Self::InlineFile(file(entity, name, &media_type), Box::new(text));
                }
                Some(text) => return text,
                None => {}
            },
        }
        Self::File(file(entity, name, &media_type))
    }

    /// `None` if it is a file, whatever its type says.
    fn text(entity: &Entity<'a>, media_type: &str) -> Option<Self> {
        let bytes = entity.decoded_body();
        if bytes.starts_with(b"{\\rtf") {
            return Some(Self::RichText(bytes.into_owned()));
        }
        let (mut text, is_file) = BodyText::decode(&bytes, |bytes| match entity.charset() {
            None if media_type.contains("html") => markup::decode(bytes),
            charset => decode_text(bytes, charset.as_deref()),
        });
        text.is_guessed = entity.charset().is_some_and(|it| is_charset_unsupported(&bytes, &it));
        (!is_file).then(|| Self::Text { media_type: media_type.to_owned(), text })
    }
}

fn file<'a>(entity: &Entity<'a>, name: Option<String>, media_type: &str) -> Attachment<'a> {
    let encoding = entity.transfer_encoding();
    if encoding.contains("uue")
        && let (rest, mut files) = encoded_blocks::take_out(entity.body)
        && rest.trim_ascii().is_empty()
        && files.len() == 1
        && let Some(block) = files.pop()
    {
        let name = name.or_else(|| block.label.clone());
        let mut file = Attachment::file(name, media_type, block.bytes().into_owned());
        file.is_damaged = block.is_damaged;
        return file;
    }
    Attachment::file(name, media_type, entity.body).encoded_in(encoding)
}
