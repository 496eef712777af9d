//! Splits a multipart body at its boundaries.

use super::{is_known_field, lines};

pub(crate) struct Multipart<'a> {
    pub parts: Vec<&'a [u8]>,
    /// The preamble and the epilogue.
    pub around: Vec<&'a [u8]>,
    /// Whether the closing boundary follows the last part.
    pub is_closed: bool,
}

impl<'a> Multipart<'a> {
    /// `None` if no part starts with `boundary`. The closing boundary may be missing, or too early.
    pub(super) fn split(body: &'a [u8], boundary: &[u8]) -> Option<Self> {
        let mut split = Self { parts: Vec::new(), around: Vec::new(), is_closed: false };
        let mut is_in_part = false;
        let mut start = 0;
        let mut offset = 0;
        let mut add = |piece: &'a [u8], is_part: bool| {
            if is_part { &mut split.parts } else { &mut split.around }.push(piece);
        };
        for line in lines(body) {
            let after = line.strip_prefix(b"--").and_then(|line| line.strip_prefix(boundary));
            if let Some(after @ (b"" | b"--")) = after.map(<[u8]>::trim_ascii) {
                // The line end before a boundary belongs to the boundary.
                let piece = &body[start..offset];
                let piece = piece.strip_suffix(b"\n").unwrap_or(piece);
                add(piece.strip_suffix(b"\r").unwrap_or(piece), is_in_part);
                is_in_part = after.is_empty();
                start = offset + line.len();
            }
            offset += line.len();
        }
        add(&body[start..], is_in_part);
        split.is_closed = !is_in_part;
        (!split.parts.is_empty()).then_some(split)
    }

    /// Takes for the boundary the first line of dashes that has a field below it.
    pub(super) fn split_by_guess(body: &'a [u8]) -> Option<Self> {
        let mut pairs = lines(body).zip(lines(body).skip(1));
        let (line, _) =
            pairs.find(|(line, next)| line.starts_with(b"--") && is_known_field(next))?;
        Self::split(body, line[2..].trim_ascii_end())
    }
}
