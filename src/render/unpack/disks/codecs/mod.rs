//! Decodes one block of a compressed image or file.

mod adc;
mod lznt1;

use std::io::{Read, Result};

use super::{
    error::{damaged, ensure},
    fields::Fields,
    region::Region,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    None,
    /// Not compressed, and followed by its Adler-32 checksum.
    Checksummed,
    Adc,
    Bzip2,
    Deflate,
    Lznt1,
    Xz,
    Zlib,
    Zstandard,
}

impl Codec {
    /// Gives at most `size` bytes.
    pub(super) fn decode(self, input: Region, size: usize) -> Result<Vec<u8>> {
        let decoder: Box<dyn Read> = match self {
            Self::None => return input.clipped(0, size as u64).all(),
            Self::Checksummed => return without_checksum(input.all()?),
            Self::Adc => return adc::decode(&input.all()?, size),
            Self::Lznt1 => return lznt1::decode(&input.all()?, size),
            Self::Bzip2 => Box::new(bzip2::read::BzDecoder::new(input)),
            Self::Deflate => Box::new(flate2::read::DeflateDecoder::new(input)),
            Self::Xz => Box::new(lzma_rust2::XzReader::new(input, false)),
            Self::Zlib => Box::new(flate2::read::ZlibDecoder::new(input)),
            Self::Zstandard => Box::new(
                ruzstd::decoding::StreamingDecoder::new(input)
                    .map_err(|_| damaged("a compressed block has no header"))?,
            ),
        };
        let mut bytes = Vec::with_capacity(size + 1);
        // Asking for one byte more makes the decoder reach its checksum.
        decoder.take(size as u64 + 1).read_to_end(&mut bytes)?;
        ensure(bytes.len() <= size, "a compressed block is too long").map(|()| bytes)
    }
}

fn without_checksum(mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    const MODULUS: u64 = 65_521;
    let stored = bytes.split_off(bytes.len().saturating_sub(4)).le32(0)?;
    let (low, high) = bytes
        .iter()
        .fold((1, 0), |(low, high), &byte| (low + u64::from(byte), high + low + u64::from(byte)));
    ensure(stored == (high % MODULUS) << 16 | (low % MODULUS), "a block fails its checksum")?;
    Ok(bytes)
}

/// Repeats `length` bytes from `distance` back. The two ranges may overlap.
fn copy_back(output: &mut Vec<u8>, distance: usize, length: usize) -> Result<()> {
    ensure((1..=output.len()).contains(&distance), "a compressed block is invalid")?;
    for _ in 0..length {
        output.push(output[output.len() - distance]);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    fn decode(codec: Codec, bytes: &[u8], size: usize) -> Result<Vec<u8>> {
        codec.decode(Region::of_bytes(bytes), size)
    }

    #[test]
    fn literals_and_overlapping_matches_are_expanded() {
        let adc = b"\x81ab\x04\x01\x40\x00\x00";
        assert_eq!(decode(Codec::Adc, adc, 10).unwrap(), b"abababbbbb");
        let lznt1 = b"\x04\xb0\x04ab\x01\x10";
        assert_eq!(decode(Codec::Lznt1, lznt1, 8).unwrap(), b"ababab\0\0");
    }

    #[test]
    fn a_wrong_checksum_is_an_error() {
        assert_eq!(decode(Codec::Checksummed, b"abc\x27\x01\x4d\x02", 3).unwrap(), b"abc");
        decode(Codec::Checksummed, b"abd\x27\x01\x4d\x02", 3).unwrap_err();
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn no_input_gives_more_than_was_asked_for(bytes: Vec<u8>, size in 0..9000_usize) {
            for codec in [Codec::Adc, Codec::Lznt1] {
                prop_assert!(decode(codec, &bytes, size).unwrap_or_default().len() <= size);
            }
        }
    }
}
