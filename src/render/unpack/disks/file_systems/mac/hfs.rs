//! HFS, of classic Macintosh disks (Inside Macintosh: Files, chapter 2).

use std::{collections::HashMap, io::Result};

use super::{
    HEADER,
    btree::{BTree, Record},
    catalogue::Catalogue,
    forks::{CATALOGUE_FILE, DATA, EXTENTS_FILE, Fork, Forks, RESOURCE},
    mac_time,
};
use crate::render::unpack::disks::{
    fields::{Fields, mac_roman},
    output::{FREE_SPACE, Item, Output, Subfolder},
    region::Region,
};

const FOLDER: u64 = 1;
const FILE: u64 = 2;
const EXTENTS_BYTES: u64 = 12;

pub(in super::super) fn has_signature(volume: &Region) -> bool {
    let block_size = volume.bytes(HEADER + 20, 4).and_then(|field| field.be32(0));
    volume.has(HEADER, b"BD") && block_size.is_ok_and(|size| size > 0 && size.is_multiple_of(512))
}

pub(in super::super) fn read(volume: &Region, out: &mut Output) -> Result<()> {
    let header = volume.bytes(HEADER, 162)?;
    let mut forks = Forks {
        blocks: volume.clipped(header.be16(28)? * 512, u64::MAX),
        block_size: header.be32(20)?,
        field_bytes: 2,
        overflow: HashMap::new(),
    };
    out.mark_unread(FREE_SPACE)?;
    out.recover(forks.blocks.ensure_holds(0, header.be16(18)? * forks.block_size))?;
    let tree = |forks: &Forks, file, offset| {
        let (size, extents) = (header.be32(offset)?, header.part(offset + 4, EXTENTS_BYTES)?);
        BTree::open(forks.open(&Fork { file, kind: DATA, size, extents })?, 1)
    };
    out.recover(tree(&forks, EXTENTS_FILE, 130).and_then(|overflow| {
        overflow.for_each(|Record { key, data, .. }| {
            let key = [key.be32(1)?, key.byte(0)?, key.be16(5)?];
            forks.overflow.insert(key, data.part(0, EXTENTS_BYTES)?.to_vec());
            Ok(())
        })
    }))?;
    let catalogue = Catalogue { tree: tree(&forks, CATALOGUE_FILE, 146)?, parent_offset: 1 };
    catalogue.walk(out, |record, out, subfolders| add(&forks, record, out, subfolders))
}

fn add(
    forks: &Forks,
    Record { key, data, .. }: &Record,
    out: &mut Output,
    subfolders: &mut Vec<Subfolder<u64>>,
) -> Result<()> {
    let name = || key.part(6, key.byte(5)?).map(mac_roman);
    match data.byte(0)? {
        FOLDER => {
            let item = Item { name: name()?, modified: mac_time(data.be32(14)?) };
            subfolders.push(Subfolder { item, id: data.be32(6)?, node: data.be32(6)? });
        }
        FILE => {
            let item = Item { name: name()?, modified: mac_time(data.be32(48)?) };
            let fork = |kind, size, extents| -> Result<Fork> {
                let extents = data.part(extents, EXTENTS_BYTES)?;
                Ok(Fork { file: data.be32(20)?, kind, size: data.be32(size)?, extents })
            };
            let (main, resources) = (fork(DATA, 26, 74)?, fork(RESOURCE, 36, 86)?);
            let finder_info = [data.part(4, 16)?, data.part(56, 16)?].concat();
            out.add_file(&item, main.size, || forks.open(&main))?;
            out.add_apple_double(&item, &finder_info, resources.size, || forks.open(&resources))?;
        }
        _ => {}
    }
    Ok(())
}
