//! The short and long names in a FAT folder.

use crate::{render::unpack::disks::fields::utf16_le, tabular::encoding::decode_cp850};

const LOWER_CASE_STEM: u8 = 0x08;
const LOWER_CASE_EXTENSION: u8 = 0x10;
const LAST_PIECE: u8 = 0x40;

/// Collects the entries that come before a short one, each with a piece of its long name.
#[derive(Default)]
pub(super) struct LongName {
    utf16: Vec<u8>,
    /// The number and the checksum of the last piece. They count down to 1.
    last: Option<(u8, u8)>,
}

impl LongName {
    pub(super) fn add(&mut self, entry: &[u8; 32]) {
        let (number, checksum) = (entry[0] & 0x1f, entry[13]);
        if entry[0] & LAST_PIECE != 0 || self.last != Some((number + 1, checksum)) {
            *self = Self::default();
            if entry[0] & LAST_PIECE == 0 {
                return;
            }
        }
        self.utf16.splice(..0, [&entry[1..11], &entry[14..26], &entry[28..]].concat());
        self.last = Some((number, checksum));
    }

    /// The name of the short `entry`. DOS leaves a stale long name when it renames a file.
    pub(super) fn finish(self, entry: &[u8; 32]) -> Vec<u8> {
        let checksum =
            entry[..11].iter().fold(0_u8, |sum, &it| sum.rotate_right(1).wrapping_add(it));
        let length = self.utf16.chunks(2).take_while(|unit| *unit != [0, 0]).count();
        match self.last == Some((1, checksum)) && length > 0 {
            true => utf16_le(&self.utf16[..2 * length]),
            false => short_name(*entry).into_bytes(),
        }
    }
}

/// A disk does not record its code page. 850 has the letters of 437 in the same places, and more
/// letters in place of its box drawing.
fn short_name(mut entry: [u8; 32]) -> String {
    // As a first byte, 0xe5 would mark the entry as deleted.
    if entry[0] == 0x05 {
        entry[0] = 0xe5;
    }
    let decode = |bytes: &[u8], lower_case: u8| {
        let text = decode_cp850(bytes.trim_ascii_end());
        if entry[12] & lower_case == 0 { text } else { text.to_lowercase() }
    };
    let stem = decode(&entry[..8], LOWER_CASE_STEM);
    match decode(&entry[8..11], LOWER_CASE_EXTENSION) {
        extension if extension.is_empty() => stem,
        extension => format!("{stem}.{extension}"),
    }
}
