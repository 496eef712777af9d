use std::{collections::HashMap, io::Write};

use proptest::prelude::*;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::*;
use crate::render::{
    proptest_config::seeded,
    unpack::{archives::tar::tests::tarred, collected::Collected},
};

fn gzipped(builder: flate2::GzBuilder, bytes: &[u8]) -> Vec<u8> {
    let mut packer = builder.write(Vec::new(), Default::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// As `compress -b 10` would, without ever emptying its table.
fn lzw(bytes: &[u8]) -> Vec<u8> {
    let mut table = HashMap::new();
    let mut codes: Vec<usize> = Vec::new();
    for &byte in bytes {
        match codes.last_mut() {
            Some(last) if table.contains_key(&(*last, byte)) => *last = table[&(*last, byte)],
            last => {
                let next = 257 + table.len();
                table.extend(last.filter(|_| next < 1024).map(|last| ((*last, byte), next)));
                codes.push(byte.into());
            }
        }
    }
    let bits = codes.iter().enumerate().flat_map(|(index, code)| {
        (0..if index < 256 { 9 } else { 10 }).map(move |bit| (code >> bit & 1) as u8)
    });
    let bits = Vec::from_iter(bits);
    let packed = bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |sum, bit| sum << 1 | bit));
    [0x1f, 0x9d, 0x8a].into_iter().chain(packed).collect()
}

fn unpack(bytes: &[u8]) -> Collected {
    Collected::unpack(&CompressedUnpacker, "application/gzip", bytes)
}

#[test]
fn a_compressed_tar_is_one_container_across_frames_and_padding() {
    let tar = tarred(&[(b'0', "dir/x.txt", b"words")]);
    let [first, second] = [&tar[..514], &tar[514..]];
    let zstd = |bytes| compress_to_vec(bytes, CompressionLevel::Fastest);
    let gzip = |bytes| gzipped(Default::default(), bytes);
    let streams = [
        [gzip(first), gzip(second), vec![0; 700]].concat(),
        [b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec(), zstd(first), zstd(second)].concat(),
        lzw(&tar),
    ];
    for stream in streams {
        let collected = unpack(&stream);
        assert_eq!(collected.files(), [("dir/x.txt".into(), "words".into())]);
        assert_eq!((collected.failure, collected.unread), (None, vec![]));
    }
}

#[test]
fn a_wrong_checksum_after_the_last_member_is_a_failure() {
    let tar = tarred(&[(b'0', "a", b"words")]);
    let zstd = compress_to_vec(&tar[..], CompressionLevel::Fastest);
    for (mut stream, from_end) in [(gzipped(Default::default(), &tar), 5), (zstd, 1)] {
        let at = stream.len() - from_end;
        stream[at] ^= 1;
        assert!(unpack(&stream).failure.is_some());
    }
}

#[test]
fn one_file_is_named_by_its_header_or_by_a_fixed_word() {
    let named = gzipped(flate2::GzBuilder::new().filename("/var/log.txt"), b"words");
    assert_eq!(unpack(&named).files(), [("log.txt".into(), "words".into())]);
    assert_eq!(unpack(&lzw(b"words")).files(), [("content".into(), "words".into())]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn lzw_gives_back_what_was_compressed(bytes in prop::collection::vec(0..5_u8, 0..4000)) {
        let mut read = Vec::new();
        lzw::LzwReader::new(&lzw(&bytes)[..]).unwrap().read_to_end(&mut read).unwrap();
        prop_assert_eq!(read, bytes);
    }

    #[test]
    fn any_lzw_codes_come_to_an_end(flags: u8, noise: Vec<u8>) {
        let stream = [&[0x1f, 0x9d, flags][..], &noise].concat();
        let read = lzw::LzwReader::new(&stream[..]).and_then(|mut it| it.read_to_end(&mut Vec::new()));
        prop_assert!(read.unwrap_or(0) <= noise.len().pow(2));
    }
}
