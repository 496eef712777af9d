//! Decodes the text parts of a MIME message.

use mail_parser::{
    Encoding, MessagePart, MimeHeaders, PartType,
    decoders::{base64::base64_decode, quoted_printable::quoted_printable_decode},
};

use super::markup;

/// The text of the first HTML part.
pub(crate) fn html_body(message: &mail_parser::Message<'_>) -> Option<String> {
    part_text(message, message.parts.iter().find(|part| matches!(part.body, PartType::Html(_)))?)
}

/// The text of a part. Its encoding is guessed if the charset is missing or wrong.
pub(crate) fn part_text(
    message: &mail_parser::Message<'_>,
    part: &MessagePart<'_>,
) -> Option<String> {
    let (PartType::Text(text) | PartType::Html(text)) = &part.body else { return None };
    let charset = part.content_type().and_then(|kind| kind.attribute("charset"));
    let is_declared = charset.is_some_and(|name| !name.to_ascii_lowercase().contains("ascii"));
    if text.is_ascii() || (is_declared && !text.contains(char::REPLACEMENT_CHARACTER)) {
        return Some(text.to_string());
    }
    let raw = message.raw_message.get(part.offset_body as usize..part.offset_end as usize)?;
    let bytes = match part.encoding {
        Encoding::None => Some(raw.to_vec()),
        Encoding::QuotedPrintable => quoted_printable_decode(raw),
        Encoding::Base64 => base64_decode(raw),
    };
    Some(bytes.map_or_else(|| text.to_string(), |bytes| markup::decode(&bytes)))
}
