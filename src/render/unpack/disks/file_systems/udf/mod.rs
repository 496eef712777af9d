//! UDF, of DVDs, Blu-ray discs and CDs that were written in packets.

mod entry;
mod volume;

use std::io::Result;

use self::entry::{Address, Partitions};
use crate::{
    model::EntryKind,
    render::unpack::disks::{
        error::ensure,
        fields::{Fields, utf16_be},
        mapped,
        output::{FREE_SPACE, Item, Output, Subfolder},
        region::Region,
    },
};

const FILE_SET: u64 = 256;
const IDENTIFIER: u64 = 257;
const IDENTIFIER_BYTES: u64 = 38;
const DELETED_OR_PARENT: u64 = 0x0c;

const FOLDER: u64 = 4;
const FILE: u64 = 5;
const LINK: u64 = 12;
const REAL_TIME_FILE: u64 = 249;

pub(super) struct Udf {
    partitions: Partitions,
    root: Address,
    is_followed: bool,
}

pub(super) fn has_signature(disc: &Region) -> bool {
    (16..32).any(|sector| disc.has(sector * 2048, b"\0NSR0"))
}

pub(super) fn read(disc: &Region, out: &mut Output) -> Result<()> {
    Udf::open(disc)?.read(out)
}

impl Udf {
    pub(super) fn open(disc: &Region) -> Result<Self> {
        let volume::Volume { partitions, file_set, is_followed } = volume::open(disc)?;
        let file_set = partitions.block(file_set)?;
        ensure(file_set.le16(0)? == FILE_SET, "its UDF volume has no root folder")?;
        Ok(Self { partitions, root: Address::parse(&file_set, 400)?, is_followed })
    }

    pub(super) fn read(&self, out: &mut Output) -> Result<()> {
        out.mark_unread(FREE_SPACE)?;
        if self.is_followed {
            out.mark_unread("what follows its UDF volume, such as later sessions")?;
        }
        out.walk(self.root.id(), self.root, |out, folder, subfolders| {
            self.list(folder, out, subfolders)
        })
    }

    fn list(
        &self,
        folder: Address,
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<Address>>,
    ) -> Result<()> {
        let table = mapped::cached(&self.partitions.open(&self.partitions.entry(folder)?)?);
        let mut offset = 0;
        while offset < table.size() {
            let header = table.bytes(offset, IDENTIFIER_BYTES)?;
            ensure(header.le16(0)? == IDENTIFIER, "an entry of a folder is invalid")?;
            let name_start = offset + IDENTIFIER_BYTES + header.le16(36)?;
            let name = table.bytes(name_start, header.byte(19)?)?;
            offset = (name_start + name.len() as u64).next_multiple_of(4);
            if header.byte(18)? & DELETED_OR_PARENT == 0 {
                self.add(decode_name(&name), Address::parse(&header, 20)?, out, subfolders)?;
            }
        }
        Ok(())
    }

    fn add(
        &self,
        name: Vec<u8>,
        address: Address,
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<Address>>,
    ) -> Result<()> {
        let entry = match self.partitions.entry(address) {
            Ok(entry) => entry,
            Err(error) => return out.add_unreadable(&Item { name, modified: None }, error),
        };
        if entry.has_streams {
            out.mark_unread("the named streams of its files")?;
        }
        let item = Item { name, modified: entry.modified };
        match entry.kind {
            FOLDER => subfolders.push(Subfolder { item, id: address.id(), node: address }),
            0 | FILE | REAL_TIME_FILE => {
                out.add_file(&item, entry.size, || self.partitions.open(&entry))?;
            }
            LINK => out.add_empty(EntryKind::Link, &item)?,
            _ => out.add_empty(EntryKind::Special, &item)?,
        }
        Ok(())
    }
}

/// The first byte gives the bits of each character.
fn decode_name(name: &[u8]) -> Vec<u8> {
    match name {
        [16, rest @ ..] => utf16_be(rest),
        _ => name.iter().skip(1).map(|&byte| char::from(byte)).collect::<String>().into_bytes(),
    }
}
