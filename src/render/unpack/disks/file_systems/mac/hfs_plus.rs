//! HFS Plus and HFSX (Apple's Technical Note 1150), also inside an HFS volume.

use std::{collections::HashMap, io::Result};

use unicode_normalization::UnicodeNormalization;

use super::{
    HEADER,
    btree::{BTree, Position, Record},
    catalogue::{Catalogue, ROOT},
    compressed,
    forks::{CATALOGUE_FILE, DATA, EXTENTS_FILE, Fork, Forks, RESOURCE},
    mac_time,
};
use crate::{
    model::EntryKind,
    render::unpack::disks::{
        error::damaged,
        fields::{Fields, block_size, scaled, utf16_be},
        output::{ATTRIBUTES, FREE_SPACE, Item, JOURNAL, Output, Subfolder},
        region::Region,
    },
};

const FOLDER: u64 = 1;
const FILE: u64 = 2;
const ATTRIBUTES_FILE: u64 = 8;
const EXTENTS_BYTES: u64 = 64;
const IS_JOURNALED: u64 = 1 << 13;
const IS_COMPRESSED: u64 = 0x20;
const INLINE_ATTRIBUTE: u64 = 0x10;

/// The folders in the root that hold what hard links to files, and to folders, point at.
const LINK_FOLDERS: [&str; 2] = ["\0\0\0\0HFS+ Private Data", ".HFS+ Private Directory Data\r"];
const JOURNAL_FILES: [&str; 2] = [".journal", ".journal_info_block"];

struct HfsPlus {
    forks: Forks,
    catalogue: Catalogue,
    attributes: Option<BTree>,
    /// The attribute of each compressed file, by the file's id.
    compressed: HashMap<u64, Position>,
    /// The records in [`LINK_FOLDERS`], by their names.
    link_targets: HashMap<String, Position>,
}

pub(in super::super) fn has_signature(volume: &Region) -> bool {
    unwrap(volume).is_ok_and(|it| it.has(HEADER, b"H+\0\x04") || it.has(HEADER, b"HX\0\x05"))
}

/// An HFS volume around it holds only a note for older systems.
fn unwrap(volume: &Region) -> Result<Region> {
    let header = volume.bytes(HEADER, 130)?;
    if !(header.starts_with(b"BD") && header.has(124, b"H+")) {
        return Ok(volume.clone());
    }
    Ok(volume.clipped(header.be16(28)? * 512 + header.be16(126)? * header.be32(20)?, u64::MAX))
}

pub(in super::super) fn read(volume: &Region, out: &mut Output) -> Result<()> {
    let blocks = unwrap(volume)?;
    let header = blocks.bytes(HEADER, 512)?;
    let block_size = block_size(header.be32(40)?)?;
    out.mark_unread(FREE_SPACE)?;
    if header.be32(4)? & IS_JOURNALED != 0 {
        out.mark_unread(JOURNAL)?;
    }
    out.recover(blocks.ensure_holds(0, scaled(header.be32(44)?, block_size)))?;

    let mut forks = Forks { blocks, block_size, field_bytes: 4, overflow: HashMap::new() };
    let tree = |forks: &Forks, file, offset| {
        BTree::open(forks.open(&fork(header.rest(offset)?, file, DATA)?)?, 2)
    };
    out.recover(tree(&forks, EXTENTS_FILE, 192).and_then(|overflow| {
        overflow.for_each(|Record { key, data, .. }| {
            let key = [key.be32(2)?, key.byte(0)?, key.be32(6)?];
            forks.overflow.insert(key, data.part(0, EXTENTS_BYTES)?.to_vec());
            Ok(())
        })
    }))?;
    let mut attributes = None;
    if header.be64(352)? > 0 {
        out.recover(tree(&forks, ATTRIBUTES_FILE, 352).map(|tree| attributes = Some(tree)))?;
    }
    let mut volume = HfsPlus {
        catalogue: Catalogue { tree: tree(&forks, CATALOGUE_FILE, 272)?, parent_offset: 0 },
        forks,
        attributes,
        compressed: HashMap::new(),
        link_targets: HashMap::new(),
    };
    let result = volume.index_attributes(out).and(volume.index_link_targets());
    out.recover(result)?;
    volume.catalogue.walk(out, |record, out, subfolders| volume.add(record, out, subfolders))
}

fn fork(bytes: &[u8], file: u64, kind: u64) -> Result<Fork<'_>> {
    Ok(Fork { file, kind, size: bytes.be64(0)?, extents: bytes.part(16, EXTENTS_BYTES)? })
}

/// HFS Plus takes every accented letter apart, which no other system's search would match.
fn name_in(key: &[u8]) -> Result<String> {
    Ok(String::from_utf8_lossy(&utf16_be(key.part(6, key.be16(4)? * 2)?)).nfc().collect())
}

impl HfsPlus {
    fn index_attributes(&mut self, out: &mut Output) -> Result<()> {
        let Some(tree) = &self.attributes else { return Ok(()) };
        tree.for_each(|Record { position, key, data }| {
            let name = utf16_be(key.part(12, key.be16(10)? * 2)?);
            if name != compressed::ATTRIBUTE || data.be32(0)? != INLINE_ATTRIBUTE {
                return out.mark_unread(ATTRIBUTES);
            }
            self.compressed.insert(key.be32(2)?, position);
            Ok(())
        })
    }

    fn index_link_targets(&mut self) -> Result<()> {
        let mut folders = Vec::new();
        self.catalogue.tree.for_each(|Record { position, key, data }| {
            let parent = key.be32(0)?;
            if parent == ROOT && data.be16(0)? == FOLDER && LINK_FOLDERS.contains(&&*name_in(key)?)
            {
                folders.push(data.be32(8)?);
            } else if folders.contains(&parent) {
                self.link_targets.insert(name_in(key)?, position);
            }
            Ok(())
        })
    }

    /// The record that a hard link points at, or else `data` itself.
    fn follow_hard_link(&self, data: &[u8]) -> Result<Vec<u8>> {
        let target = |prefix: &str| -> Result<_> {
            Ok(self.link_targets.get(&format!("{prefix}{}", data.be32(44)?)).copied())
        };
        let position = match data.part(48, 8)? {
            _ if data.be16(0)? != FILE => None,
            b"hlnkhfs+" => Some(target("iNode")?.ok_or_else(|| damaged("a hard link is broken"))?),
            // The Finder's aliases to folders have the same type and creator.
            b"fdrpMACS" => target("dir_")?,
            _ => None,
        };
        position.map_or_else(|| Ok(data.to_vec()), |it| self.catalogue.tree.data_at(it))
    }

    fn add(
        &self,
        Record { key, data, .. }: &Record,
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<u64>>,
    ) -> Result<()> {
        let name = name_in(key)?;
        let is_own = LINK_FOLDERS.contains(&&*name) || JOURNAL_FILES.contains(&&*name);
        if !matches!(data.be16(0)?, FOLDER | FILE) || is_own && key.be32(0)? == ROOT {
            return Ok(());
        }
        let mut item = Item { name: name.into_bytes(), modified: None };
        let data = match self.follow_hard_link(data) {
            Ok(data) => data,
            Err(error) => return out.add_unreadable(&item, error),
        };
        item.modified = mac_time(data.be32(16)?);
        let id = data.be32(8)?;
        match (data.be16(0)?, data.be16(42)? >> 12) {
            (FOLDER, _) => subfolders.push(Subfolder { item, id, node: id }),
            // Mac OS 9 leaves the mode empty.
            (_, 0 | 8) => self.add_file(&item, id, &data, out)?,
            (_, 10) => out.add_empty(EntryKind::Link, &item)?,
            _ => out.add_empty(EntryKind::Special, &item)?,
        }
        Ok(())
    }

    fn add_file(&self, item: &Item, id: u64, data: &[u8], out: &mut Output) -> Result<()> {
        let (main, resources) =
            (fork(data.rest(88)?, id, DATA)?, fork(data.rest(168)?, id, RESOURCE)?);
        let open_resources = || self.forks.open(&resources);
        let mut resource_bytes = resources.size;
        if data.byte(41)? & IS_COMPRESSED == 0 {
            out.add_file(item, main.size, || self.forks.open(&main))?;
        } else {
            let attribute = match self.compression_attribute(id) {
                Ok(attribute) => attribute,
                Err(error) => return out.add_unreadable(item, error),
            };
            let open = || compressed::open(&attribute, open_resources()?);
            out.add_file(item, compressed::size(&attribute)?, open)?;
            // The methods with even numbers use the resource fork.
            resource_bytes *= attribute.le32(4)? % 2;
        }
        let open_fork = || Ok(open_resources()?.clipped(0, resource_bytes));
        out.add_apple_double(item, data.part(48, 32)?, resource_bytes, open_fork)
    }

    fn compression_attribute(&self, id: u64) -> Result<Vec<u8>> {
        let found = self.attributes.as_ref().zip(self.compressed.get(&id));
        let (tree, position) = found.ok_or_else(|| damaged("a compressed file has no header"))?;
        let data = tree.data_at(*position)?;
        Ok(data.part(16, data.be32(12)?)?.to_vec())
    }
}
