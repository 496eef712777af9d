//! Distinguishes text from binary data, and reads the media type that a text's first lines declare.

use std::borrow::Cow;

use crate::tabular::encoding;

/// How many bytes at the start of a file are examined.
const SAMPLE_BYTES: usize = 8192;

/// The start of a text file, in an ASCII-compatible encoding.
#[derive(Debug)]
pub(super) struct TextSample<'a> {
    start: Cow<'a, [u8]>,
    /// Whether it is free of control characters that are unusual in text.
    pub(super) is_clean: bool,
}

impl<'a> TextSample<'a> {
    /// `None` for binary data. A text extension relaxes the test, but random bytes still fail it.
    pub(super) fn detect(head: &'a [u8], has_text_extension: bool) -> Option<Self> {
        let bytes = &head[..head.len().min(SAMPLE_BYTES)];
        let wide = encoding::decode_wide(bytes);
        // Binary data decoded as UTF-16 is full of invalid and private-use characters.
        let is_invalid = |c: &char| matches!(c, '\u{E000}'..='\u{F8FF}' | '\u{FFFD}'..='\u{FFFF}');
        let invalid_count = wide.as_ref().map_or(0, |text| text.chars().filter(is_invalid).count());
        let start = match wide {
            Some(text) => Cow::Owned(text.into_bytes()),
            None => Cow::Borrowed(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
        };
        // Old systems pad the last block of a text with NULs or end-of-file characters.
        let body = &start[..start.iter().rposition(|byte| !matches!(byte, 0 | 0x1A))? + 1];
        // Branch-free, so that the compiler can vectorise it.
        let is_control =
            |b: u8| (b < 8) | (0x0E..0x1A).contains(&b) | (b & 0xFC == 0x1C) | (b == 0x7F);
        let suspect_count = body.iter().map(|&byte| u32::from(is_control(byte))).sum::<u32>()
            as usize
            + invalid_count * 3;
        let max_suspect = if has_text_extension { 1 + body.len() / 25 } else { body.len() / 100 };
        let is_utf8 =
            || std::str::from_utf8(body).map_or_else(|e| e.error_len().is_none(), |_| true);
        let has_words = || body.len() >= 32 && body.iter().any(u8::is_ascii_whitespace);
        let is_text = suspect_count <= max_suspect
            && suspect_count < body.len()
            && (has_text_extension || is_utf8() || has_words());
        is_text.then_some(Self { start, is_clean: suspect_count == 0 })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.start
    }

    /// The media type that its first words declare.
    pub(super) fn declared_mime(&self) -> Option<&'static str> {
        let start = self.start.trim_ascii_start();
        if start.starts_with(b"{\\rtf") {
            return Some("application/rtf");
        }
        if start.starts_with(b"%!PS") {
            return Some("application/postscript");
        }
        let is_xml = start.starts_with(b"<?xml");
        let root = root_element(start).unwrap_or_default().to_ascii_lowercase();
        match root.as_slice() {
            b"svg" | b"svg:svg" => Some("image/svg+xml"),
            b"html" if is_xml => Some("application/xhtml+xml"),
            b"html" | b"head" | b"body" if !is_xml => Some("text/html"),
            _ => is_xml.then_some("application/xml"),
        }
    }

    /// Whether it opens with a tag of any kind.
    pub(super) fn is_markup(&self) -> bool {
        root_element(&self.start).is_some()
    }
}

/// The name of the first element, or the one that a document type declares.
fn root_element(mut text: &[u8]) -> Option<&[u8]> {
    loop {
        let tag = text.trim_ascii_start().strip_prefix(b"<")?;
        let close: &[u8] = match tag {
            [b'?', ..] => b">",
            [b'!', b'-', b'-', ..] => b"-->",
            _ => {
                let is_doctype =
                    tag.get(..8).is_some_and(|word| word.eq_ignore_ascii_case(b"!doctype"));
                let name = if is_doctype { tag[8..].trim_ascii_start() } else { tag };
                let name = name.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b':').next();
                return name.filter(|name| !name.is_empty());
            }
        };
        text = &tag[memchr::memmem::find(tag, close)? + close.len()..];
    }
}
