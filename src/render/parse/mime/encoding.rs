//! Undoes transfer encodings and charsets, either of which may be declared wrongly.

use std::borrow::Cow;

use encoding_rs::{Encoding, REPLACEMENT, UTF_8};
use mail_parser::decoders::{
    base64::base64_decode, charsets::map::charset_decoder,
    quoted_printable::quoted_printable_decode_char,
};

use super::lines;
use crate::tabular::{encoding::decode, seven_bit};

const HZ: &str = "hz-gb-2312";

pub(crate) fn decode_transfer<'a>(name: &str, body: &'a [u8]) -> Cow<'a, [u8]> {
    match name {
        _ if name.contains("base64") => decode_base64(body).into(),
        _ if name.contains("quoted") => decode_quoted_printable(body).into(),
        _ => body.into(),
    }
}

/// What follows the encoded lines, such as the footer that a mailing list adds, is kept as it is.
fn decode_base64(body: &[u8]) -> Vec<u8> {
    let is_symbol = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
    let encoded = lines(body).take_while(|line| line.trim_ascii().iter().all(is_symbol));
    let (encoded, rest) = body.split_at(encoded.map(<[u8]>::len).sum());
    // The padding makes the decoder give up the last bytes of data that was cut short.
    match base64_decode(&[encoded, b"="].concat()) {
        Some(bytes) if rest.is_empty() => bytes,
        Some(bytes) if encoded.trim_ascii().len() >= 16 => [&bytes, &b"\n"[..], rest].concat(),
        _ => body.to_vec(),
    }
}

/// An equals sign that starts no escape is kept.
fn decode_quoted_printable(mut rest: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some(at) = memchr::memchr(b'=', rest) {
        bytes.extend(&rest[..at]);
        rest = &rest[at + 1..];
        let padding = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r')).count();
        let escaped = rest.first_chunk().and_then(|&[a, b]| quoted_printable_decode_char(a, b));
        match (escaped, &rest[padding..]) {
            (Some(byte), _) => {
                bytes.push(byte);
                rest = &rest[2..];
            }
            (None, [b'\n', after @ ..] | after @ []) => rest = after,
            _ => bytes.push(b'='),
        }
    }
    bytes.extend(rest);
    bytes
}

/// Uses `charset` only if the bytes agree with it, and guesses otherwise.
pub(crate) fn decode_text(bytes: &[u8], charset: Option<&str>) -> String {
    let label = charset.unwrap_or_default().trim().to_ascii_lowercase();
    let is_utf8 = !bytes.is_ascii() && str::from_utf8(bytes).is_ok();
    let is_false_utf16 =
        label.starts_with("utf-16") && !bytes.contains(&0) && str::from_utf8(bytes).is_ok();
    let has_mark = Encoding::for_bom(bytes).is_some();
    if is_utf8 && !bytes.contains(&0) || is_false_utf16 || has_mark || label.contains("ascii") {
        return decode(bytes);
    }
    let declared = match Encoding::for_label(label.as_bytes()) {
        _ if label == HZ => seven_bit::decode_hz(bytes),
        _ if label.ends_with("kr") && label.contains("2022") => seven_bit::decode_korean(bytes),
        Some(encoding) if encoding == UTF_8 || encoding == REPLACEMENT => None,
        Some(encoding) => {
            encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
        }
        // UTF-7 and the code pages of DOS.
        None => charset_decoder(label.as_bytes()).map(|decoder| decoder(bytes)),
    };
    declared.unwrap_or_else(|| decode(bytes))
}

/// Whether [`decode_text`] can only guess, though the text says what it is in.
pub(crate) fn is_charset_unsupported(bytes: &[u8], charset: &str) -> bool {
    let label = charset.trim().to_ascii_lowercase();
    let has_shifts = bytes.iter().any(|byte| matches!(byte, 0x0e | 0x1b));
    let is_no_charset = ["unknown", "default", "ascii"].iter().any(|it| label.contains(it));
    match Encoding::for_label(label.as_bytes()) {
        _ if label == HZ => seven_bit::decode_hz(bytes).is_none(),
        _ if is_no_charset || label.is_empty() || !has_shifts && str::from_utf8(bytes).is_ok() => {
            false
        }
        Some(encoding) => encoding == REPLACEMENT && seven_bit::decode_korean(bytes).is_none(),
        None => charset_decoder(label.as_bytes()).is_none(),
    }
}
