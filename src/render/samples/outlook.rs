//! A sample store in the format of Outlook 97, with one message in its one folder.

use std::io;

use super::{WORD, with_fields};

const PAGE: usize = 512;
const NUMBER: u16 = 3;
const TEXT: u16 = 0x1e;
const BYTES: u16 = 0x102;

pub(super) fn store() -> io::Result<Vec<u8>> {
    const TOP: u32 = 0x8022;
    const INBOX: u32 = 0x8082;
    let words = |words: &[u32]| words.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<_>>();
    let folder = |name| heap(&[(0x3001, TEXT, name), (0x3602, NUMBER, &words(&[1]))]);
    let message = [
        (0x1a, TEXT, &b"IPM.Note"[..]),
        (0x37, TEXT, WORD.as_bytes()),
        (0xc1a, TEXT, b"a"),
        (0x1000, TEXT, b"a"),
    ];
    let nodes = [
        (0x21, 0, heap(&[(0x3001, TEXT, b"a"), (0x35e0, BYTES, &words(&[0, 0, 0, 0, 0, TOP]))])),
        (TOP, 0x122, folder(b"Top")),
        (INBOX, TOP, folder(b"Inbox")),
        (0x20_0024, INBOX, heap(&message)),
    ];
    let count = nodes.len() as u8;
    let mut node_index = Vec::new();
    let mut block_index = Vec::new();
    let mut blocks = Vec::new();
    for (position, (id, parent, heap)) in (1..).zip(nodes) {
        node_index.extend(words(&[id, 4 * position, 0, parent]));
        block_index.extend(words(&[4 * position, (2 + position) * PAGE as u32, heap.len() as u32]));
        blocks.extend(with_fields(PAGE, &[(0, &heap)]));
    }
    // The header has the id and offset of each index page. Such a page ends in its entries' count,
    // capacity and size, and its own type and id.
    let header =
        [(0, &b"!BDN\0\0\0\0SM\x0e\0\x13\0\x01\x01"[..]), (0xb8, &words(&[1, 512, 2, 1024]))];
    let pages = [
        with_fields(PAGE, &header),
        with_fields(PAGE, &[(0, &node_index), (0x1f0, &[count, 31, 16, 0, 0x81, 0x81, 0, 0, 1])]),
        with_fields(PAGE, &[(0, &block_index), (0x1f0, &[count, 41, 12, 0, 0x80, 0x80, 0, 0, 2])]),
        blocks,
    ];
    Ok(pages.concat())
}

/// A table of properties, each with its number, type and value. A row holds a number itself, and
/// otherwise names the part of the heap that has the value.
fn heap(properties: &[(u16, u16, &[u8])]) -> Vec<u8> {
    let mut parts = vec![b"\xb5\x02\x06\0\x40\0\0\0".to_vec(), Vec::new()];
    for &(id, kind, value) in properties {
        let part = (32 * (parts.len() as u32 + 1)).to_le_bytes();
        let held = if kind == NUMBER { value } else { &part };
        parts[1].extend([&id.to_le_bytes()[..], &kind.to_le_bytes(), held].concat());
        parts.push(value.to_vec());
    }
    let mut heap = b"\0\0\xec\xbc\x20\0\0\0\0\0\0\0".to_vec();
    let mut map = vec![parts.len() as u16, 0, heap.len() as u16];
    for part in parts {
        heap.extend(part);
        map.push(heap.len() as u16);
    }
    let map_offset = (heap.len() as u16).to_le_bytes();
    heap[..2].copy_from_slice(&map_offset);
    heap.extend(map.iter().flat_map(|number| number.to_le_bytes()));
    heap
}
