//! Splits MIME into headers, parts and decoded bodies. However malformed the input, each of its
//! lines ends up in a field, a part or the text around them.

mod encoding;
mod header;
mod multipart;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub(crate) use self::{
    encoding::{decode_text, decode_transfer, is_charset_unsupported},
    header::{Header, is_known_field},
    multipart::Multipart,
};

/// A message, or a part of one.
pub(crate) struct Entity<'a> {
    pub header: Header,
    /// Still in its transfer encoding.
    pub body: &'a [u8],
}

impl<'a> Entity<'a> {
    pub(crate) fn parse(bytes: &'a [u8]) -> Self {
        let (header, body) = Header::parse(bytes);
        Self { header, body }
    }

    pub(crate) fn decoded_body(&self) -> Cow<'a, [u8]> {
        decode_transfer(&self.transfer_encoding(), self.body)
    }

    /// In lower case. Empty if none is declared.
    pub(crate) fn transfer_encoding(&self) -> String {
        self.header.get("content-transfer-encoding").unwrap_or_default().to_ascii_lowercase()
    }

    pub(crate) fn charset(&self) -> Option<String> {
        self.header.parameter("content-type", "charset")
    }

    /// `None` unless it has parts, whatever its type says.
    pub(crate) fn multipart(&self) -> Option<Multipart<'a>> {
        let boundary = self.header.parameter("content-type", "boundary");
        let is_declared = self.header.media_type().starts_with("multipart");
        (boundary.and_then(|boundary| Multipart::split(self.body, boundary.as_bytes())))
            .or_else(|| is_declared.then(|| Multipart::split_by_guess(self.body))?)
    }
}

/// With its line end, which may be LF, CR, CR LF or, after a faulty conversion, CR CR LF.
pub(crate) fn first_line(bytes: &[u8]) -> &[u8] {
    let Some(at) = memchr::memchr2(b'\n', b'\r', bytes) else { return bytes };
    match bytes[at..] {
        [b'\r', b'\r', b'\n', ..] => &bytes[..at + 3],
        [b'\r', b'\n', ..] => &bytes[..at + 2],
        _ => &bytes[..=at],
    }
}

/// Turns CR and CR CR LF into LF, going by the first line. Leaves LF and CR LF as they are.
pub(crate) fn normalise_line_ends(bytes: &[u8]) -> Cow<'_, [u8]> {
    let first_end = memchr::memchr2(b'\r', b'\n', bytes).map_or(&[][..], |at| &bytes[at..]);
    match first_end {
        [b'\r', b'\r', b'\n', ..] => bytes.iter().copied().filter(|&byte| byte != b'\r').collect(),
        [b'\r', next, ..] if *next != b'\n' => {
            bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect()
        }
        _ => bytes.into(),
    }
}

/// Each line, with its line end.
fn lines(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let end = memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1);
        rest.split_off(..end).filter(|line| !line.is_empty())
    })
}
