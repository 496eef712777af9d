//! Tells text from other bytes, and finds what the first lines of a text declare it to be.

use std::borrow::Cow;

use crate::transfer::encoding;

/// How much of a file decides.
const START: usize = 8192;

/// The start of a file that is text, in an encoding in which ASCII is itself.
#[derive(Debug)]
pub struct Text<'a> {
    start: Cow<'a, [u8]>,
    /// Whether it has no control character that texts do not use.
    pub is_clean: bool,
}

impl<'a> Text<'a> {
    /// A name that says "text" earns the benefit of the doubt, but cannot make text of noise.
    pub fn of(head: &'a [u8], is_named_text: bool) -> Option<Self> {
        let bytes = &head[..head.len().min(START)];
        let wide = encoding::decode_wide(bytes);
        // Noise read as UTF-16 is full of broken and private characters.
        let is_odd = |c: &char| matches!(c, '\u{E000}'..='\u{F8FF}' | '\u{FFFD}'..='\u{FFFF}');
        let odd = wide.as_ref().map_or(0, |text| text.chars().filter(is_odd).count());
        let start = match wide {
            Some(text) => Cow::Owned(text.into_bytes()),
            None => Cow::Borrowed(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
        };
        // Old systems fill the last block of a text with NULs or end-of-file marks.
        let body = &start[..start.iter().rposition(|byte| !matches!(byte, 0 | 0x1A))? + 1];
        // Without branches, so that many bytes are tested at once.
        let is_stray =
            |b: u8| (b < 8) | (0x0E..0x1A).contains(&b) | (b & 0xFC == 0x1C) | (b == 0x7F);
        let strays =
            body.iter().map(|&byte| u32::from(is_stray(byte))).sum::<u32>() as usize + odd * 3;
        let allowed = if is_named_text { 1 + body.len() / 25 } else { body.len() / 100 };
        let is_utf8 =
            || std::str::from_utf8(body).map_or_else(|e| e.error_len().is_none(), |_| true);
        let has_words = || body.len() >= 32 && body.iter().any(u8::is_ascii_whitespace);
        let is_text =
            strays <= allowed && strays < body.len() && (is_named_text || is_utf8() || has_words());
        is_text.then_some(Self { start, is_clean: strays == 0 })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.start
    }

    /// The media type that its first words declare.
    pub fn declared(&self) -> Option<&'static str> {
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
    pub fn is_markup(&self) -> bool {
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
