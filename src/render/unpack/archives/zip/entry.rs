//! One member of a ZIP file, as its local header or the central directory describes it.

use super::source::Source;
use crate::{
    model::{EntryKind, Failure},
    render::{
        original::{damaged, unreadable},
        parse::{
            integer::{read_u16_le, read_u32_le},
            zip_package::MAGIC,
        },
        unpack::{archives::header, member::MemberHeader},
    },
};

pub(super) const CENTRAL_MAGIC: &[u8] = b"PK\x01\x02";
pub(super) const LOCAL_HEADER_BYTES: u64 = 30;
const CENTRAL_HEADER_BYTES: usize = 46;
/// Stands for a value that is in the ZIP64 extra field.
const IN_ZIP64: u64 = 0xffff_ffff;
/// From 1601, where the clock of Windows starts, to 1970.
const SECONDS_TO_UNIX_EPOCH: i64 = 11_644_473_600;

#[derive(Debug, Default)]
pub(super) struct Entry {
    pub(super) name: Vec<u8>,
    pub(super) comment: Vec<u8>,
    /// The system that made it. 0, for MS-DOS, if only the local header is known.
    pub(super) system: u8,
    attributes: u32,
    pub(super) flags: u16,
    pub(super) method: u16,
    modified: Option<i64>,
    pub(super) crc: u32,
    pub(super) packed_size: u64,
    pub(super) size: u64,
    /// Of its local header.
    pub(super) offset: u64,
}

impl Entry {
    /// Parses the record at the start of `bytes`, and returns its length too.
    pub(super) fn parse_central(bytes: &[u8]) -> Option<(Self, usize)> {
        let mut entry = Self::parse_shared(bytes.strip_prefix(CENTRAL_MAGIC)?.get(2..)?)?;
        entry.system = bytes[5];
        entry.attributes = read_u32_le(bytes, 38)? as u32;
        entry.offset = read_u32_le(bytes, 42)? as u64;
        let rest = &mut bytes.get(CENTRAL_HEADER_BYTES..)?;
        entry.name = rest.split_off(..read_u16_le(bytes, 28)?)?.to_vec();
        entry.read_extra_fields(rest.split_off(..read_u16_le(bytes, 30)?)?);
        entry.comment = rest.split_off(..read_u16_le(bytes, 32)?)?.to_vec();
        Some((entry, bytes.len() - rest.len()))
    }

    /// Parses a whole local header. The caller sets `offset`.
    pub(super) fn parse_local(bytes: &[u8]) -> Option<Self> {
        let mut entry = Self::parse_shared(bytes.strip_prefix(MAGIC)?)?;
        let rest = &mut bytes.get(LOCAL_HEADER_BYTES as usize..)?;
        entry.name = rest.split_off(..read_u16_le(bytes, 26)?)?.to_vec();
        entry.read_extra_fields(rest.split_off(..read_u16_le(bytes, 28)?)?);
        Some(entry)
    }

    /// The fields that both headers have, from "version needed to extract".
    fn parse_shared(bytes: &[u8]) -> Option<Self> {
        let flags = read_u16_le(bytes, 2)? as u16;
        Some(Self {
            flags,
            method: read_u16_le(bytes, 4)? as u16,
            modified: header::dos_time(read_u32_le(bytes, 6)? as u32),
            crc: read_u32_le(bytes, 10)? as u32,
            packed_size: read_u32_le(bytes, 14)? as u64,
            size: read_u32_le(bytes, 18)? as u64,
            ..Self::default()
        })
    }

    fn read_extra_fields(&mut self, mut fields: &[u8]) {
        while let Some((id, length)) = read_u16_le(fields, 0).zip(read_u16_le(fields, 2))
            && let Some(field) = fields.split_off(..4 + length)
        {
            match (id, &field[4..]) {
                (0x0001, values) => {
                    let wide = [&mut self.size, &mut self.packed_size, &mut self.offset];
                    let wide = wide.into_iter().filter(|value| **value == IN_ZIP64);
                    for (value, bytes) in wide.zip(values.as_chunks().0) {
                        *value = u64::from_le_bytes(*bytes);
                    }
                }
                (0x000a, [_, _, _, _, 1, 0, 24, 0, times @ ..]) => {
                    let ticks = times.first_chunk().map(|bytes| i64::from_le_bytes(*bytes));
                    let seconds = ticks.filter(|&ticks| ticks > 0).map(|ticks| ticks / 10_000_000);
                    self.modified = seconds.map(|it| it - SECONDS_TO_UNIX_EPOCH).or(self.modified);
                }
                (0x5455, &[flags, a, b, c, d, ..]) if flags & 1 == 1 => {
                    self.modified = Some(u32::from_le_bytes([a, b, c, d]).into());
                }
                // The checksum shows whether the member was renamed after this field was written.
                (0x7075, [1, a, b, c, d, name @ ..]) if !name.is_empty() => {
                    let mut crc = flate2::Crc::new();
                    crc.update(&self.name);
                    if crc.sum().to_le_bytes() == [*a, *b, *c, *d] {
                        self.name = name.to_vec();
                    }
                }
                _ => {}
            }
        }
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.flags & 1 == 1
    }

    /// Whether the sizes and the checksum follow the bytes, in a data descriptor.
    pub(super) fn has_descriptor(&self) -> bool {
        self.flags & 8 != 0
    }

    /// `path` is its decoded name. An entry with bytes is never taken for a folder.
    pub(super) fn to_member(&self, path: &str) -> Option<MemberHeader> {
        let kind = match () {
            () if self.size == 0 && (path.ends_with('/') || self.attributes & 0x10 != 0) => {
                EntryKind::Folder
            }
            () if self.size <= 4096 && header::is_symlink(self.attributes >> 16) => EntryKind::Link,
            () => EntryKind::File,
        };
        header::member(kind, path.as_bytes(), Some(self.size), self.modified)
    }

    /// Moves past the local header, and returns the offset of the member's bytes.
    pub(super) fn seek_to_data(&self, source: &mut Source<'_>) -> Result<u64, Failure> {
        let fixed = source.read_at(self.offset, LOCAL_HEADER_BYTES).map_err(unreadable)?;
        let length = local_header_length(&fixed).ok_or_else(|| damaged("its header is wrong"))?;
        let start = self.offset + length;
        if start.saturating_add(self.packed_size) > source.size {
            return Err(header::cut_short());
        }
        source.seek(start).map(|()| start).map_err(unreadable)
    }
}

/// With its name and extra fields.
pub(super) fn local_header_length(fixed: &[u8]) -> Option<u64> {
    let variable = read_u16_le(fixed, 26)? + read_u16_le(fixed, 28)?;
    fixed.starts_with(MAGIC).then_some(LOCAL_HEADER_BYTES + variable as u64)
}
