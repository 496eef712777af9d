//! Sample databases, each with one table of one cell.

use std::io;

use super::{WORD, with_fields};

pub(super) fn sqlite() -> io::Result<Vec<u8>> {
    const PAGE: usize = 512;
    // A leaf page whose header is at `start`. Its one row has these serial types and values.
    let page = |start: usize, types: &[u8], values: &str| {
        let record = [&[types.len() as u8 + 1], types, values.as_bytes()].concat();
        let cell = [&[record.len() as u8, 1], &record[..]].concat();
        let offset = PAGE - cell.len();
        let [high, low] = (offset as u16).to_be_bytes();
        with_fields(PAGE, &[(start, &[13, 0, 0, 0, 1, high, low, 0, high, low]), (offset, &cell)])
    };
    let text_type = |text: &str| 13 + 2 * text.len() as u8;
    let sql = "CREATE TABLE t(c)";
    let types = [text_type("table"), text_type("t"), text_type("t"), 1, text_type(sql)];
    let mut schema = page(100, &types, &format!("tablett\x02{sql}"));
    // The page size and the fixed fractions; then the schema's format, and UTF-8.
    let start = b"SQLite format 3\0\x02\0\x01\x01\0\x40\x20\x20";
    schema[..100].copy_from_slice(&with_fields(100, &[(0, start), (47, &[4]), (59, &[1])]));
    Ok([schema, page(0, &[text_type(WORD)], WORD)].concat())
}

const JET_PAGE: usize = 4096;

/// In the Jet 4 format. Every column is text, even in the catalogue, which MDB Tools accepts.
pub(super) fn access() -> io::Result<Vec<u8>> {
    // The second field is an encryption key of zero, as the header masks it.
    let header = [(0, &b"\0\x01\0\0Standard Jet DB\0\x01"[..]), (0x3e, b"\xfb\x8a\xbc\x4e")];
    let catalogue = [("Id", "5"), ("Name", "t"), ("Type", "1"), ("Flags", "0"), ("LvProp", "")];
    let pages = [
        with_fields(JET_PAGE, &header),
        vec![0; JET_PAGE],
        jet_table(2, &catalogue),
        jet_table(5, &[("c", WORD)]),
    ];
    Ok(pages.concat())
}

/// Three pages, numbered from `first`: a table's definition, its map of pages, and its one row.
fn jet_table(first: u8, cells: &[(&str, &str)]) -> Vec<u8> {
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let count = [cells.len() as u8, 0];
    let mut columns = Vec::new();
    let mut names = Vec::new();
    let mut row = count.to_vec();
    let mut offsets = vec![row.len() as u8, 0];
    for (position, (name, value)) in (0..).zip(cells) {
        // The type, the position among all columns and among those of variable length, the size.
        let fields = [(0, &[10][..]), (5, &[position, 0, position, 0, position]), (23, &[200])];
        columns.extend(with_fields(25, &fields));
        names.extend([vec![2 * name.len() as u8, 0], wide(name)].concat());
        row.extend(wide(value));
        offsets.splice(..0, [row.len() as u8, 0]);
    }
    let not_null = (0..).zip(cells).map(|(bit, (_, value))| u8::from(!value.is_empty()) << bit);
    row.extend([&offsets[..], &count, &[not_null.sum()]].concat());

    let map_row = [0, first + 1, 0, 0];
    let definition = with_fields(
        JET_PAGE,
        &[
            (0, &[2, 1]),
            (16, &[1]),
            (43, &[count, count].concat()),
            (55, &[map_row, map_row].concat()),
            (63, &[columns, names].concat()),
        ],
    );
    let data_page = |owner: u8, row: &[u8]| {
        let offset = JET_PAGE - row.len();
        let index = [1, offset as u16].map(u16::to_le_bytes).concat();
        with_fields(JET_PAGE, &[(0, &[1, 1, 0, 0, owner]), (12, &index), (offset, row)])
    };
    [definition, data_page(0, &[0, 0, 0, 0, 0, 1 << (first + 2)]), data_page(first, &row)].concat()
}
