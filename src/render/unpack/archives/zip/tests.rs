use std::io::Write;

use proptest::prelude::*;

use super::*;
use crate::{
    model::Cause,
    render::{proptest_config::seeded, unpack::collected::Collected},
};

/// A stored member, written by hand so that it can be what the `zip` crate would not write.
#[derive(Clone, Default)]
struct Stored {
    name: Vec<u8>,
    bytes: Vec<u8>,
    flags: u16,
    method: u16,
    extra: Vec<u8>,
    attributes: u32,
}

fn stored(name: impl AsRef<[u8]>, bytes: impl AsRef<[u8]>) -> Stored {
    Stored { name: name.as_ref().to_vec(), bytes: bytes.as_ref().to_vec(), ..Stored::default() }
}

fn crc(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn zipped(members: &[Stored]) -> Vec<u8> {
    let halves =
        |values: &[usize]| Vec::from_iter(values.iter().flat_map(|&it| (it as u16).to_le_bytes()));
    let words = |values: &[u32]| Vec::from_iter(values.iter().flat_map(|it| it.to_le_bytes()));
    let mut file = Vec::new();
    let mut directory = Vec::new();
    for Stored { name, bytes, flags, method, extra, attributes } in members {
        let start = halves(&[20, (*flags).into(), (*method).into(), 0x49e0, 0x2e64]);
        let sizes = words(&[crc(bytes), bytes.len() as u32, bytes.len() as u32]);
        let lengths = halves(&[name.len(), extra.len()]);
        let place = words(&[*attributes, file.len() as u32]);
        let record =
            [&b"PK\x01\x02\x14\0"[..], &start, &sizes, &lengths, &[0; 6], &place, name, extra];
        directory.extend(record.concat());
        let (before, after) = match flags & 8 {
            0 => (sizes, Vec::new()),
            _ => (vec![0; 12], [&b"PK\x07\x08"[..], &sizes].concat()),
        };
        file.extend(
            [&b"PK\x03\x04"[..], &start, &before, &lengths, name, extra, bytes, &after].concat(),
        );
    }
    let place = words(&[directory.len() as u32, file.len() as u32]);
    let counts = halves(&[0, 0, members.len(), members.len()]);
    [&file[..], &directory, b"PK\x05\x06", &counts, &place, &[0; 2]].concat()
}

fn unpack(bytes: &[u8]) -> Collected {
    Collected::unpack(&ZipUnpacker, "application/zip", bytes)
}

fn names(collected: &Collected) -> Vec<String> {
    collected.files().into_iter().map(|(name, _)| name).collect()
}

fn causes(collected: &Collected) -> Vec<Option<Cause>> {
    collected.members.iter().map(|(_, bytes)| Some(bytes.as_ref().err()?.cause)).collect()
}

#[test]
fn every_member_comes_out_with_its_kind_and_time() {
    let link = Stored { attributes: 0o120_777 << 16, ..stored("link", "a.txt") };
    let timed = Stored { extra: b"UT\x05\0\x01\x07\0\0\0".to_vec(), ..stored("./d\\b.txt", "3") };
    let members = [stored("a.txt", "1"), stored("a.txt", "2"), timed, stored("e/", ""), link];
    let collected = unpack(&zipped(&members));
    let expected = [("a.txt", "1"), ("a.txt", "2"), ("d/b.txt", "3")];
    assert_eq!(collected.files(), expected.map(|(a, b)| (a.to_owned(), b.to_owned())));
    let header = |index: usize| &collected.members[index].0;
    assert_eq!([header(0).modified, header(2).modified], [Some(1_046_769_300), Some(7)]);
    assert_eq!([header(3).kind, header(4).kind], [EntryKind::Folder, EntryKind::Link]);
    assert_eq!((collected.failure, collected.unread), (None, vec![]));
}

#[test]
fn names_are_decoded_before_they_are_split() {
    let encoded = |encoding: &'static encoding_rs::Encoding, name: &'static str| {
        (encoding.encode(name).0.into_owned(), name)
    };
    let cases = [
        (b"M\x81ller.txt".to_vec(), "Müller.txt"),
        (b"K\x94ln.txt".to_vec(), "Köln.txt"),
        (b"S\xc6o Jos\x82.txt".to_vec(), "São José.txt"),
        encoded(encoding_rs::UTF_8, "Zoë.txt"),
        encoded(encoding_rs::WINDOWS_1252, "café.txt"),
        encoded(encoding_rs::IBM866, "Письма/Дорогая Анна.txt"),
        encoded(encoding_rs::SHIFT_JIS, "ソフトの表/お手紙.txt"),
        encoded(encoding_rs::SHIFT_JIS, "テストdata.txt"),
        encoded(encoding_rs::GBK, "来信/谢谢你的校样.txt"),
    ];
    for (name, expected) in cases {
        assert_eq!(names(&unpack(&zipped(&[stored(name, "x")]))), [expected]);
    }
}

#[test]
fn a_unicode_path_counts_only_while_it_matches_the_name() {
    let extra = [&b"up\x08\0\x01"[..], &crc(b"?").to_le_bytes(), "手".as_bytes()].concat();
    let members = ["?", "renamed"].map(|name| Stored { extra: extra.clone(), ..stored(name, "x") });
    assert_eq!(names(&unpack(&zipped(&members))), ["renamed", "手"]);
}

#[test]
fn a_member_that_cannot_be_read_leaves_its_neighbours_readable() {
    let mut zip = zipped(&[
        Stored { flags: 1, ..stored("locked", "x") },
        Stored { method: 96, ..stored("jpeg", "x") },
        stored("changed", "original"),
        stored("sound", "x"),
    ]);
    let at = memchr::memmem::find(&zip, b"original").unwrap();
    zip[at] = b'O';
    let expected = [Some(Cause::Encrypted), Some(Cause::NoRenderer), Some(Cause::Damaged), None];
    assert_eq!(causes(&unpack(&zip)), expected);
}

#[test]
fn bytes_are_given_once_and_those_of_no_member_are_reported() {
    let mut zip = zipped(&[stored("a", "same"), stored("b", "same")]);
    let second_offset = zip.len() - 22 - 5;
    zip[second_offset] = 0;
    let collected = unpack(&zip);
    assert_eq!(causes(&collected), [None, Some(Cause::Damaged)]);
    assert_eq!(collected.unread, [UNLISTED_DATA]);

    let with_program = unpack(&[&[b'M'; 500][..], &zipped(&[stored("a", "x")])].concat());
    assert_eq!(names(&with_program), ["a"]);
    assert_eq!(with_program.unread, [UNLISTED_DATA]);
}

#[test]
fn the_directory_of_a_zip_inside_is_not_taken_for_that_of_one_cut_short() {
    let inner = zipped(&[stored("inner.txt", "x")]);
    let zip = zipped(&[stored("inner.zip", inner), stored("last", [b'x'; 200])]);
    let collected = unpack(&zip[..zip.len() - 200]);
    assert_eq!(names(&collected), ["inner.zip"]);
    assert_eq!(causes(&collected), [None, Some(Cause::Truncated)]);
    assert_eq!(collected.failure.unwrap().cause, Cause::Truncated);
}

#[test]
fn zip64_and_other_methods_are_read() {
    use ::zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};
    let mut zip = ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, method) in [("a", CompressionMethod::Deflated), ("b", CompressionMethod::Ppmd)] {
        let options = SimpleFileOptions::default().compression_method(method).large_file(true);
        zip.start_file(name, options).unwrap();
        zip.write_all(b"words").unwrap();
    }
    let collected = unpack(&zip.finish().unwrap().into_inner());
    assert_eq!(collected.files(), ["a", "b"].map(|name| (name.to_owned(), "words".to_owned())));
}

#[test]
fn more_members_than_the_count_can_hold_all_come_out() {
    let members = Vec::from_iter((0..66_000).map(|index| stored(index.to_string(), "x")));
    assert_eq!(unpack(&zipped(&members)).files().len(), members.len());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_zip_cut_anywhere_gives_the_members_before_the_cut(contents: [Vec<u8>; 3], is_streamed: bool, cut: prop::sample::Index) {
        let flags = if is_streamed { 8 } else { 0 };
        let members = contents.clone().map(|bytes| Stored { flags, ..stored("a", bytes) });
        let zip = zipped(&members);
        let length = cut.index(zip.len());
        let ends = contents.iter().scan(0, |end, bytes| {
            *end += 31 + bytes.len() + usize::from(flags) * 2;
            Some(*end)
        });
        let whole = ends.filter(|&end| end <= length).count();
        let collected = unpack(&zip[..length]);
        let given = Vec::from_iter(collected.members.into_iter().flat_map(|(_, bytes)| bytes));
        prop_assert_eq!(given, &contents[..whole]);
        prop_assert!(collected.failure.is_some());
    }

    #[test]
    fn a_changed_byte_never_gives_other_bytes(at: prop::sample::Index, value: u8) {
        let mut zip = zipped(&[stored("a", "one"), Stored { flags: 8, ..stored("b", "two") }]);
        *at.get_mut(&mut zip) = value;
        prop_assert!(unpack(&zip).files().iter().all(|(_, text)| text == "one" || text == "two"));
    }
}
