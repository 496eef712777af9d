//! NTFS. An alternate stream is a member of its own, named `file:stream` as in Windows.

mod attribute;
mod table;

use std::io::Result;

use self::table::{DATA, File, FileTable, restore};
use crate::{
    model::EntryKind,
    render::unpack::disks::{
        error::{ensure, unsupported},
        fields::{Fields, block_size, utf16_le},
        output::{ATTRIBUTES, FREE_SPACE, Item, JOURNAL, Output, Subfolder},
        region::Region,
    },
};

const ROOT: u64 = 5;
/// The records before it are NTFS's own files.
const FIRST_USER_FILE: u64 = 16;

const STANDARD_INFORMATION: u64 = 0x10;
const INDEX_ROOT: u64 = 0x90;
const INDEX_BLOCKS: u64 = 0xa0;
const BITMAP: u64 = 0xb0;
const REPARSE_POINT: u64 = 0xc0;
const EXTENDED_ATTRIBUTES: u64 = 0xe0;
const NAME_INDEX: &[u8] = b"$I30";
/// Of the files in which Windows keeps the earlier contents of the volume's blocks.
const SHADOW_COPY_SUFFIX: &[u8] = b"{3808876b-c176-4e48-b7ae-04046e6cc752}";

const LAST_ENTRY: u64 = 2;
/// The kind of name that a file has besides its long one.
const DOS_NAME: u64 = 2;
/// In the tag of a reparse point that stands for another name.
const NAME_SURROGATE: u64 = 1 << 29;
/// The tags of files whose own data is a hole: deduplicated, and compressed by Windows 10.
const STORED_ELSEWHERE: [u64; 2] = [0x8000_0013, 0x8000_0017];
/// The flags of a file that is offline, or is fetched from a cloud when it is read.
const NOT_ON_DISK: u64 = 0x0040_1000;
/// From 1601 to 1970.
const SECONDS_TO_UNIX_EPOCH: i64 = 11_644_473_600;

pub(super) fn read(volume: &Region, out: &mut Output) -> Result<()> {
    let table = FileTable::open(volume)?;
    out.mark_unread(FREE_SPACE)?;
    out.mark_unread(JOURNAL)?;
    out.recover(volume.ensure_holds(0, table.declared_size))?;
    add_streams(&table, &table.file(ROOT)?, &Item::default(), out)?;
    out.walk(ROOT, ROOT, |out, folder, subfolders| list(&table, folder, out, subfolders))
}

/// Reads every node of the folder's index that is in use, so it need not descend the tree.
fn list(
    table: &FileTable,
    number: u64,
    out: &mut Output,
    subfolders: &mut Vec<Subfolder<u64>>,
) -> Result<()> {
    let folder = table.file(number)?;
    let root = table.stream(&folder, INDEX_ROOT, NAME_INDEX)?.all()?;
    list_node(table, root.rest(16)?, out, subfolders)?;
    if folder.pieces(INDEX_BLOCKS, NAME_INDEX).is_empty() {
        return Ok(());
    }
    let bitmap = table.stream(&folder, BITMAP, NAME_INDEX)?.all()?;
    let blocks = table.stream(&folder, INDEX_BLOCKS, NAME_INDEX)?;
    let size = block_size(root.le32(8)?)?;
    for index in 0..(blocks.size() / size).min(bitmap.len() as u64 * 8) {
        if bitmap.byte(index / 8)? >> (index % 8) & 1 != 0 {
            let block = blocks.bytes(index * size, size).and_then(|it| restore(it, b"INDX"));
            let result = block.and_then(|it| list_node(table, it.rest(24)?, out, subfolders));
            out.recover(result)?;
        }
    }
    Ok(())
}

fn list_node(
    table: &FileTable,
    node: &[u8],
    out: &mut Output,
    subfolders: &mut Vec<Subfolder<u64>>,
) -> Result<()> {
    let mut rest = node.part(0, node.le32(4)?)?.rest(node.le32(0)?)?;
    while rest.le16(12)? & LAST_ENTRY == 0 {
        let entry = rest.part(0, rest.le16(8)?)?;
        rest = &rest[entry.len()..];
        let number = entry.le_int(0, 6)?;
        if number < FIRST_USER_FILE || entry.byte(81)? == DOS_NAME {
            continue;
        }
        let item = Item { name: utf16_le(entry.part(82, entry.byte(80)? * 2)?), modified: None };
        if item.name.ends_with(SHADOW_COPY_SUFFIX) {
            out.mark_unread("its shadow copies")?;
            continue;
        }
        let sequence = entry.le16(6)?;
        let result = table.file(number).and_then(|file| {
            ensure(sequence == 0 || sequence == file.sequence, "its record is another file's")?;
            add(table, number, &file, item.clone(), out, subfolders)
        });
        result.or_else(|error| out.add_unreadable(&item, error))?;
    }
    Ok(())
}

fn add(
    table: &FileTable,
    number: u64,
    file: &File,
    mut item: Item,
    out: &mut Output,
    subfolders: &mut Vec<Subfolder<u64>>,
) -> Result<()> {
    let information = table.stream(file, STANDARD_INFORMATION, b"")?.bytes(0, 36)?;
    let seconds = (information.le_int(8, 8)? / 10_000_000).cast_signed();
    item.modified = (seconds != 0).then_some(seconds - SECONDS_TO_UNIX_EPOCH);
    let tag = match file.pieces(REPARSE_POINT, b"").is_empty() {
        true => 0,
        false => table.stream(file, REPARSE_POINT, b"")?.bytes(0, 4)?.le32(0)?,
    };
    let is_elsewhere =
        STORED_ELSEWHERE.contains(&tag) || tag != 0 && information.le32(32)? & NOT_ON_DISK != 0;
    if tag & NAME_SURROGATE != 0 {
        out.add_empty(EntryKind::Link, &item)?;
    } else if file.is_folder {
        subfolders.push(Subfolder { item: item.clone(), id: number, node: number });
    } else {
        let size = file.pieces(DATA, b"").first().map_or(Ok(0), |data| data.size())?;
        out.add_file(&item, size, || match is_elsewhere {
            true => {
                Err(unsupported("files that Windows has compacted, deduplicated or moved away"))
            }
            false => table.stream(file, DATA, b""),
        })?;
    }
    let result = add_streams(table, file, &item, out);
    out.recover(result)
}

fn add_streams(table: &FileTable, file: &File, item: &Item, out: &mut Output) -> Result<()> {
    for attribute in file.attributes.iter().filter(|it| it.first_cluster == 0) {
        if attribute.kind == EXTENDED_ATTRIBUTES {
            out.mark_unread(ATTRIBUTES)?;
        } else if attribute.kind == DATA && !attribute.name.is_empty() {
            let item = Item { name: [&item.name[..], b":", &attribute.name].concat(), ..*item };
            out.add_file(&item, attribute.size()?, || table.stream(file, DATA, &attribute.name))?;
        }
    }
    Ok(())
}
