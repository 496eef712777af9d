//! Reads the numbers, names and times in a disk's structures, with their bounds checked.

use std::io::Result;

use chrono::NaiveDate;

use super::error::{damaged, ensure};

/// No size or offset is larger, so adding a few of them cannot overflow.
const MAX_SIZE: u64 = 1 << 60;

/// `le` is little-endian, and `be` big-endian. `le64` and `be64` are for sizes and offsets.
pub(super) trait Fields {
    fn part(&self, offset: u64, length: u64) -> Result<&[u8]>;

    fn rest(&self, offset: u64) -> Result<&[u8]>;

    fn has(&self, offset: u64, magic: &[u8]) -> bool {
        self.rest(offset).is_ok_and(|rest| rest.starts_with(magic))
    }

    fn le_int(&self, offset: u64, width: u64) -> Result<u64> {
        Ok(self.part(offset, width)?.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    fn be_int(&self, offset: u64, width: u64) -> Result<u64> {
        Ok(self.part(offset, width)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    fn byte(&self, offset: u64) -> Result<u64> {
        self.le_int(offset, 1)
    }

    fn le16(&self, offset: u64) -> Result<u64> {
        self.le_int(offset, 2)
    }

    fn le32(&self, offset: u64) -> Result<u64> {
        self.le_int(offset, 4)
    }

    fn le64(&self, offset: u64) -> Result<u64> {
        self.le_int(offset, 8).and_then(checked_size)
    }

    fn be16(&self, offset: u64) -> Result<u64> {
        self.be_int(offset, 2)
    }

    fn be32(&self, offset: u64) -> Result<u64> {
        self.be_int(offset, 4)
    }

    fn be64(&self, offset: u64) -> Result<u64> {
        self.be_int(offset, 8).and_then(checked_size)
    }
}

impl Fields for [u8] {
    fn part(&self, offset: u64, length: u64) -> Result<&[u8]> {
        let part = self.rest(offset)?.get(..usize::try_from(length).unwrap_or(usize::MAX));
        part.ok_or_else(|| damaged("a record is too short"))
    }

    fn rest(&self, offset: u64) -> Result<&[u8]> {
        let rest = self.get(usize::try_from(offset).unwrap_or(usize::MAX)..);
        rest.ok_or_else(|| damaged("a record is too short"))
    }
}

pub(super) fn checked_size(size: u64) -> Result<u64> {
    ensure(size <= MAX_SIZE, "a size or an offset is impossible").map(|()| size)
}

/// The bytes in `count` units. A product that is too large is past the end of any disk.
pub(super) fn scaled(count: u64, unit: u64) -> u64 {
    count.saturating_mul(unit).min(MAX_SIZE)
}

/// The size of a sector, a cluster or a block.
pub(super) fn block_size(size: u64) -> Result<u64> {
    let is_valid = size.is_power_of_two() && (128..=1 << 30).contains(&size);
    ensure(is_valid, "its block size is impossible").map(|()| size)
}

/// The block size that has this binary logarithm.
pub(super) fn block_size_of_shift(shift: u64) -> Result<u64> {
    block_size(1 << shift.min(63))
}

pub(super) fn utf16_le(bytes: &[u8]) -> Vec<u8> {
    encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned().into_bytes()
}

pub(super) fn utf16_be(bytes: &[u8]) -> Vec<u8> {
    encoding_rs::UTF_16BE.decode_without_bom_handling(bytes).0.into_owned().into_bytes()
}

pub(super) fn mac_roman(bytes: &[u8]) -> Vec<u8> {
    encoding_rs::MACINTOSH.decode_without_bom_handling(bytes).0.into_owned().into_bytes()
}

/// Seconds since 1970, from a year and the bytes for the month, day, hour, minute and second.
pub(super) fn timestamp(year: u64, rest: &[u8], minutes_east: i64) -> Option<i64> {
    let [month, day, hour, minute, second] = rest.first_chunk()?.map(u32::from);
    let date = NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)?;
    Some(date.and_hms_opt(hour, minute, second)?.and_utc().timestamp() - minutes_east * 60)
}
