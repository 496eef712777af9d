//! The lists of members of archives.

use std::io::Write;

use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::{fixtures::zipped, shown::Shown};
use crate::support::Fonds;

const LISTED: &str = "Name\tSize\tModified\ndrafts/Zoë.txt\t5 bytes\t2003-03-04";

pub fn tarred(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        header.set_mtime(1_046_765_700);
        tar.append_data(&mut header, name, *bytes).unwrap();
    }
    tar.into_inner().unwrap()
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// One empty file, named in a header that is not compressed.
fn seven_zip(name: &str) -> Vec<u8> {
    let name: Vec<u8> = name.encode_utf16().chain([0]).flat_map(u16::to_le_bytes).collect();
    let properties = [1, 5, 1, 0x0e, 1, 0x80, 0x0f, 1, 0x80, 0x11, name.len() as u8 + 1, 0];
    let header = [&properties[..], &name, &[0, 0]].concat();
    let place = [&[0; 8][..], &(header.len() as u64).to_le_bytes(), &checksum(&header)].concat();
    [&b"7z\xbc\xaf\x27\x1c\0\x04"[..], &checksum(&place), &place, &header].concat()
}

/// The member of [`LISTED`], stored, in the format before RAR 5 and in that of RAR 5.
pub fn rars() -> [Vec<u8>; 2] {
    let name = "drafts/Zoë.txt".as_bytes();
    let old_block = |body: &[u8]| [&checksum(body)[..2], body].concat();
    let fixed = [0x74, 0, 0x80, 32 + name.len() as u8, 0, 5, 0, 0, 0, 5, 0, 0, 0, 2];
    let rest = [0, 0, 0x64, 0x2e, 20, 0x30, name.len() as u8, 0, 0x20, 0, 0, 0];
    let old = [
        b"Rar!\x1a\x07\0".to_vec(),
        old_block(b"\x73\0\0\x0d\0\0\0\0\0\0\0"),
        old_block(&[&fixed[..], &checksum(b"hello"), &rest, name].concat()),
        b"hello".to_vec(),
    ];
    let block = |body: &[u8]| {
        let counted = [&[body.len() as u8], body].concat();
        [&checksum(&counted)[..], &counted].concat()
    };
    let time = 1_046_765_700_u32.to_le_bytes();
    let new = [
        b"Rar!\x1a\x07\x01\0".to_vec(),
        block(&[1, 0, 0]),
        block(&[&[2, 2, 5, 2, 5, 0x20][..], &time, &[0, 0, name.len() as u8], name].concat()),
        b"hello".to_vec(),
        block(&[5, 0, 0]),
    ];
    [old.concat(), new.concat()]
}

/// The member of [`LISTED`], stored, in a Windows cabinet.
pub fn cabinet() -> Vec<u8> {
    let name = "drafts\\Zoë.txt\0".as_bytes();
    let data = 60 + name.len() as u32;
    let header = [0, data + 13, 0, 44, 0, 0x1_0103, 1, 0, data, 1, 5, 0, 0x2e64_0000, 0xa0_6000];
    let header = header.map(u32::to_le_bytes);
    [b"MSCF", header.as_flattened(), name, b"\0\0\0\0\x05\0\x05\0hello"].concat()
}

#[test]
fn a_container_shows_its_members_as_far_as_they_can_be_listed() {
    let members: [(&str, &[u8]); 1] = [("drafts/Zoë.txt", b"hello")];
    let mut bzipped = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    bzipped.write_all(&tarred(&members)).unwrap();
    let names = ["a", "b", "c", "d", "e"].map(|name| (name, &b"x"[..]));
    let mut fonds = Fonds::new();
    fonds.configure("[limits]\nmembers = 4");
    fonds
        .write("a.zip", zipped(&members))
        .write("a.tar", tarred(&members))
        .write("a.tgz", gzipped(&tarred(&members)))
        .write("a.tar.bz2", bzipped.finish().unwrap())
        .write("a.tar.zst", compress_to_vec(&tarred(&members)[..], CompressionLevel::Fastest))
        .write("a.cab", cabinet())
        .write("a.7z", seven_zip("drafts/Zoë.txt"))
        .write("4.rar", &rars()[0])
        .write("5.rar", &rars()[1])
        .write("log.gz", gzipped(b"The server started.\n"))
        .write("many.zip", zipped(&names))
        .write("cut.zip", &zipped(&names)[..150])
        .write("cut.tar", &tarred(&[("long.txt", &[b'x'; 9000])])[..4000]);
    fonds.ingest("LISTED", &["--no-unpack"]);
    let problem = fonds.row("LISTED", "many.zip")["preview_problem"].to_string();
    assert!(problem.contains("Only its first 4 members"), "{problem}");
    let shown = Shown::of(fonds);

    for path in ["a.zip", "a.tar", "a.tgz", "a.tar.bz2", "a.tar.zst", "a.cab", "4.rar", "5.rar"] {
        shown.has(path, "content", "");
        assert_eq!(shown.text(path).trim(), LISTED, "{path}");
    }
    shown.says("a.7z", "drafts/Zoë.txt\t0 bytes");
    shown.says("log.gz", "The server started.");
    // Once its members are entries, a shortened listing loses nothing.
    shown.has("many.zip", "content", "");
    assert_eq!(shown.text("many.zip").trim().lines().count(), 5);
    shown.has("cut.zip", "card", "truncated");
    shown.has("cut.tar", "content", "truncated");
}
