//! Samples that are listed, each with one name in it.

use std::io;

use sha1::{Digest, Sha1};

use super::{WORD, with_fields};

pub(super) fn cpio() -> io::Result<Vec<u8>> {
    let member = |name: &str| {
        // Device, inode, mode, owner, group, links and device again; time, name's length and size.
        let fields = [0, 1, 0o100_644, 0, 0, 1, 0].map(|number| format!("{number:06o}")).concat();
        format!("070707{fields}{:011o}{:06o}{:011o}{name}\0", 0, name.len() + 1, 0)
    };
    Ok((member(WORD) + &member("TRAILER!!!")).into_bytes())
}

/// A Windows image that holds one empty file.
pub(super) fn wim() -> io::Result<Vec<u8>> {
    const HEADER_BYTES: usize = 208;
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let name = utf16(WORD);
    let no_owner = (12, &[0xff; 4][..]);
    // No security data; the root folder, whose members are at 120; and the file.
    let root = with_fields(112, &[(0, &[104]), (8, &[0x10]), no_owner, (16, &[120])]);
    let file = with_fields(128, &[(0, &[120]), no_owner, (100, &[name.len() as u8]), (102, &name)]);
    let folders = [with_fields(8, &[(0, &[8])]), root, file].concat();
    let place = |offset: usize, size: usize, flags: u64| {
        [size as u64 | flags << 56, offset as u64, size as u64].map(u64::to_le_bytes).concat()
    };
    // Its one resource is the folders, in part 1, with one reference.
    let resource = place(HEADER_BYTES, folders.len(), 2);
    let table = [&resource[..], &[1, 0, 1, 0, 0, 0], &Sha1::digest(&folders)].concat();
    let xml = utf16("\u{feff}<WIM><IMAGE INDEX=\"1\"></IMAGE></WIM>");
    let table_offset = HEADER_BYTES + folders.len();
    let header = with_fields(
        HEADER_BYTES,
        &[
            (0, b"MSWIM\0\0\0\xd0\0\0\0\0\x0d\x01"),
            // Part 1 of 1, with one image.
            (40, &[1, 0, 1, 0, 1]),
            (48, &place(table_offset, table.len(), 2)),
            (72, &place(table_offset + table.len(), xml.len(), 2)),
        ],
    );
    Ok([header, folders, table, xml].concat())
}
