//! Lists an ISO 9660 disc image, by its long names (Joliet or Rock Ridge) where it has them.

use std::{
    collections::{HashSet, VecDeque},
    fs::File,
    os::unix::fs::FileExt,
};

use chrono::NaiveDate;

use crate::{
    model::{Cause, Failure},
    render::{
        original::{damaged, unreadable},
        preview::listing_preview::{ListedMember, MemberList},
    },
};

const SECTOR: usize = 2048;
const FIRST_DESCRIPTOR: usize = 16;
/// No real folder has a longer directory table.
const MAX_DIRECTORY_BYTES: u32 = 16 << 20;

pub(super) fn has_signature(start: &[u8]) -> bool {
    descriptors(start).next().is_some_and(|kind| kind.starts_with(b"CD001"))
}

pub(super) fn has_udf(start: &[u8]) -> bool {
    descriptors(start).any(|kind| kind.starts_with(b"NSR0"))
}

fn descriptors(start: &[u8]) -> impl Iterator<Item = &[u8]> {
    start.chunks(SECTOR).skip(FIRST_DESCRIPTOR).map(|sector| &sector[1..])
}

pub(super) fn list(image: &File, size: u64, listing: &mut MemberList) -> Result<(), Failure> {
    let read = |sector: u32, length: usize| {
        let mut bytes = vec![0; length];
        let offset = u64::from(sector) * SECTOR as u64;
        image.read_exact_at(&mut bytes, offset).map(|()| bytes).map_err(unreadable)
    };
    let mut root = None;
    let mut is_joliet = false;
    for sector in (FIRST_DESCRIPTOR as u32..).take(32) {
        let descriptor = read(sector, SECTOR)?;
        match (descriptor[0], &descriptor[88..90]) {
            (1, _) if root.is_none() => {}
            (2, b"%/") => is_joliet = true,
            (255, _) => break,
            _ => continue,
        }
        root = DirectoryRecord::parse(&descriptor[156..190]).map(|root| (root.sector, root.size));
    }
    let root = root.ok_or_else(|| damaged("the disc has no root folder"))?;

    // A damaged disc can make a folder its own parent.
    let mut seen = HashSet::from([root.0]);
    let mut folders = VecDeque::from([(Vec::new(), root)]);
    let mut is_truncated = false;
    while let Some((path, (sector, length))) = folders.pop_front() {
        let table = read(sector, length.min(MAX_DIRECTORY_BYTES) as usize)?;
        for record in table.chunks(SECTOR).flat_map(records) {
            if matches!(record.name, [0] | [1]) {
                continue;
            }
            let mut name = [path.as_slice(), &record.name(is_joliet)].concat();
            if record.is_folder {
                name.push(b'/');
                if name.len() < 4096 && seen.insert(record.sector) {
                    folders.push_back((name.clone(), (record.sector, record.size)));
                }
            }
            let end = u64::from(record.sector) * SECTOR as u64 + u64::from(record.size);
            is_truncated |= record.size > 0 && end > size;
            let size = (!record.is_folder).then_some(record.size.into());
            listing.add(ListedMember { name, size, modified: record.modified })?;
        }
    }
    if is_truncated {
        Err(Failure::new(Cause::Truncated, "The disc image is cut short."))
    } else {
        Ok(())
    }
}

/// A record never crosses the end of a sector.
fn records(mut sector: &[u8]) -> impl Iterator<Item = DirectoryRecord<'_>> {
    std::iter::from_fn(move || {
        DirectoryRecord::parse(sector.split_off(..usize::from(*sector.first()?))?)
    })
}

struct DirectoryRecord<'a> {
    sector: u32,
    size: u32,
    modified: Option<NaiveDate>,
    is_folder: bool,
    name: &'a [u8],
    extensions: &'a [u8],
}

impl<'a> DirectoryRecord<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (fixed, rest) = bytes.split_first_chunk::<33>()?;
        let read_u32 =
            |offset: usize| fixed[offset..].first_chunk().copied().map(u32::from_le_bytes);
        let length = usize::from(fixed[32]);
        let year = 1900 + i32::from(fixed[18]);
        Some(Self {
            sector: read_u32(2)?,
            size: read_u32(10)?,
            modified: NaiveDate::from_ymd_opt(year, fixed[19].into(), fixed[20].into()),
            is_folder: fixed[25] & 2 != 0,
            name: rest.get(..length)?,
            extensions: rest.get(length | 1..).unwrap_or_default(),
        })
    }

    fn name(&self, is_joliet: bool) -> Vec<u8> {
        let mut name = match self.rock_ridge_name() {
            _ if is_joliet => encoding_rs::UTF_16BE.decode(self.name).0.as_bytes().to_vec(),
            Some(name) => return name.to_vec(),
            None => self.name.to_vec(),
        };
        // The version suffix, and the dot before an empty extension, are added by the standard.
        name.truncate(name.iter().rposition(|&byte| byte == b';').unwrap_or(name.len()));
        name.pop_if(|byte| *byte == b'.');
        name
    }

    fn rock_ridge_name(&self) -> Option<&'a [u8]> {
        let mut rest = self.extensions;
        loop {
            let entry = rest.split_off(..usize::from(*rest.get(2)?).max(4))?;
            if entry.starts_with(b"NM") {
                return entry.get(5..);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn no_table_gives_more_names_than_it_has_room_for(table in any::<Vec<u8>>()) {
            let names = records(&table).map(|record| [record.name(false), record.name(true)]);
            prop_assert!(names.count() <= table.len() / 33);
        }
    }
}
