//! Samples that are listed, each with one name in it.

use std::io;

use super::{WORD, with_fields};

const SECTOR: usize = 512;

pub(super) fn cpio() -> io::Result<Vec<u8>> {
    let member = |name: &str| {
        // Device, inode, mode, owner, group, links and device again; time, name's length and size.
        let fields = [0, 1, 0o100_644, 0, 0, 1, 0].map(|number| format!("{number:06o}")).concat();
        format!("070707{fields}{:011o}{:06o}{:011o}{name}\0", 0, name.len() + 1, 0)
    };
    Ok((member(WORD) + &member("TRAILER!!!")).into_bytes())
}

/// A Macintosh floppy disk of 800 kB that holds one empty folder.
pub(super) fn hfs() -> io::Result<Vec<u8>> {
    let words = |words: &[u16]| words.iter().flat_map(|it| it.to_be_bytes()).collect::<Vec<_>>();
    let counted = |text: &str| [&[text.len() as u8], text.as_bytes()].concat();
    let volume = with_fields(
        SECTOR,
        &[
            (0, b"BD"),
            // Cleanly unmounted; the bitmap's sector; the blocks' count, size and first sector.
            (10, &words(&[0x100, 0, 3, 0, 1594, 0, 512, 0, 512, 4, 0, 17, 1591])),
            (36, &counted("v")),
            // The size, first block and block count of the extents tree, then of the catalogue.
            (130, &words(&[0, 512, 0, 1])),
            (146, &words(&[0, 1024, 1, 2])),
        ],
    );
    let record = |parent: u8, name: &str, data: Vec<u8>| {
        let mut key = [&[0, 0, 0, 0, 0, parent][..], &counted(name)].concat();
        key.resize(key.len().next_multiple_of(2), 0);
        key[0] = key.len() as u8 - 1;
        [key, data].concat()
    };
    let folder = |id: u8, members: u8| with_fields(70, &[(0, &[1]), (5, &[members]), (9, &[id])]);
    let thread =
        |parent: u8, name| with_fields(46, &[(0, &[3]), (13, &[parent]), (14, &counted(name))]);
    let catalogue = [
        record(1, "v", folder(2, 1)),
        record(2, "", thread(1, "v")),
        record(2, WORD, folder(16, 0)),
        record(16, "", thread(2, WORD)),
    ];
    let node = |kind: u8, height: u8, records: &[Vec<u8>]| {
        let mut offsets = vec![14];
        records.iter().for_each(|record| offsets.insert(0, offsets[0] + record.len() as u16));
        let descriptor = [kind, height, 0, records.len() as u8];
        let index = words(&offsets);
        with_fields(
            SECTOR,
            &[(8, &descriptor), (14, &records.concat()), (SECTOR - index.len(), &index)],
        )
    };
    // The header of a tree whose root, if it has any records, is its only leaf.
    let tree = |records: u16, key_length: u16| {
        let leaf = records.min(1);
        let header = [leaf, 0, leaf, 0, records, 0, leaf, 0, leaf, 512, key_length, 0, leaf + 1];
        let nodes_in_use = [if leaf == 0 { 0x80 } else { 0xc0 }];
        let header = with_fields(106, &[(0, &words(&header))]);
        node(1, 0, &[header, vec![0; 128], with_fields(256, &[(0, &nodes_in_use)])])
    };
    let blocks_in_use = with_fields(SECTOR, &[(0, &[0xe0])]);
    let sectors = [volume, blocks_in_use, tree(0, 7), tree(4, 37), node(0xff, 1, &catalogue)];
    Ok(with_fields(1600 * SECTOR, &[(2 * SECTOR, &sectors.concat())]))
}
