//! One record of an ISO 9660 folder, with what Rock Ridge and Apple add to it.

use std::io::Result;

use super::{Names, SECTOR};
use crate::{
    model::EntryKind,
    render::unpack::disks::{
        error::ensure,
        fields::{Fields, mac_roman, timestamp, utf16_be},
        output::Item,
        region::Region,
    },
};

const FOLDER: u64 = 0x02;
const ASSOCIATED: u64 = 0x04;
const CONTINUED: u64 = 0x80;
/// Of the areas in which one record's extensions go on.
const MAX_CONTINUATIONS: usize = 32;

pub(super) struct Record {
    pub item: Item,
    pub kind: EntryKind,
    pub offset: u64,
    pub size: u64,
    /// It is the folder itself, its parent, or a deep folder that Rock Ridge shows elsewhere.
    pub is_skipped: bool,
    /// The next record has more of the same file.
    pub is_continued: bool,
    /// The next record is the data fork of the same file.
    pub is_resource_fork: bool,
    pub finder_info: Vec<u8>,
    pub has_rock_ridge: bool,
    /// What it is stored as, if that is not plain bytes.
    pub unsupported: Option<&'static str>,
}

impl Record {
    pub(super) fn parse(bytes: &[u8], names: Names, disc: &Region) -> Result<Self> {
        let flags = bytes.byte(25)?;
        let name = bytes.part(33, bytes.byte(32)?)?;
        let mut record = Self {
            item: Item { name: decode_name(name, names), modified: short_time(bytes.part(18, 7)?) },
            kind: if flags & FOLDER == 0 { EntryKind::File } else { EntryKind::Folder },
            offset: (bytes.le32(2)? + bytes.byte(1)?) * SECTOR,
            size: bytes.le32(10)?,
            is_skipped: matches!(name, [0 | 1]),
            is_continued: flags & CONTINUED != 0,
            is_resource_fork: flags & ASSOCIATED != 0,
            finder_info: Vec::new(),
            has_rock_ridge: false,
            unsupported: (bytes.byte(27)? != 0).then_some("interleaved files"),
        };
        let mut area = bytes.rest(33 + (name.len() as u64 | 1)).unwrap_or_default().to_vec();
        // CD-ROM XA puts 14 bytes of its own first.
        if area.has(6, b"XA") && area.len() >= 14 {
            area.drain(..14);
        }
        let mut long_name = Vec::new();
        for _ in 0..MAX_CONTINUATIONS {
            match record.read_extensions(&area, &mut long_name, disc)? {
                Some(next) => area = next,
                None => break,
            }
        }
        if !long_name.is_empty() && names != Names::Joliet {
            record.item.name = to_utf8(&long_name);
        } else if names == Names::Plain && !record.finder_info.is_empty() && !name.is_ascii() {
            record.item.name = without_version(mac_roman(name));
        }
        Ok(record)
    }

    /// Returns the area in which they go on.
    fn read_extensions(
        &mut self,
        mut area: &[u8],
        long_name: &mut Vec<u8>,
        disc: &Region,
    ) -> Result<Option<Vec<u8>>> {
        let mut next = None;
        while let Some(&length @ 4..) = area.get(2)
            && let Some(entry) = area.split_off(..usize::from(length))
        {
            match &entry[..2] {
                b"SP" => self.has_rock_ridge = true,
                b"NM" => long_name.extend(entry.rest(5)?),
                b"PX" if !matches!(entry.le32(4)? >> 12, 0 | 4 | 8 | 10) => {
                    self.kind = EntryKind::Special;
                }
                b"SL" => self.kind = EntryKind::Link,
                b"RE" => self.is_skipped = true,
                b"CL" => {
                    self.kind = EntryKind::Folder;
                    self.offset = entry.le32(4)? * SECTOR;
                    self.size = disc.bytes(self.offset, 14)?.le32(10)?;
                }
                // The time of the last change follows that of creation, if there is one.
                b"TF" if entry.byte(4)? & 0x82 == 2 => {
                    let time = entry.part(5 + 7 * (entry.byte(4)? & 1), 7)?;
                    self.item.modified = short_time(time).or(self.item.modified);
                }
                b"ZF" => self.unsupported = Some("files that are compressed with zisofs"),
                b"AA" if entry[3] == 2 => self.finder_info = entry.part(4, 10)?.to_vec(),
                b"CE" => {
                    ensure(entry.le32(20)? <= SECTOR, "a record is too long")?;
                    let offset = entry.le32(4)? * SECTOR + entry.le32(12)?;
                    next = Some(disc.bytes(offset, entry.le32(20)?)?);
                }
                b"ST" => break,
                _ => {}
            }
        }
        Ok(next)
    }
}

fn decode_name(name: &[u8], names: Names) -> Vec<u8> {
    without_version(match names {
        Names::Joliet => utf16_be(name),
        Names::Plain => to_utf8(name),
    })
}

/// The version suffix, and the dot before an empty extension, are added by the standard.
fn without_version(mut name: Vec<u8>) -> Vec<u8> {
    let semicolon = name.iter().rposition(|&byte| byte == b';');
    if let Some(at) = semicolon.filter(|&at| name[at + 1..].iter().all(u8::is_ascii_digit)) {
        name.truncate(at);
    }
    name.pop_if(|byte| *byte == b'.');
    name
}

/// A disc does not record the encoding of these names.
fn to_utf8(name: &[u8]) -> Vec<u8> {
    match str::from_utf8(name) {
        Ok(_) => name.to_vec(),
        Err(_) => {
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(name).0.into_owned().into_bytes()
        }
    }
}

fn short_time(bytes: &[u8]) -> Option<i64> {
    let [year, rest @ .., quarters] = bytes else { return None };
    timestamp(1900 + u64::from(*year), rest, i64::from(quarters.cast_signed()) * 15)
}
