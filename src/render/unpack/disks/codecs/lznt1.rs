//! LZNT1, of compressed NTFS files (MS-XCA, section 2.5).

use std::io::Result;

use super::copy_back;
use crate::render::unpack::disks::{error::ensure, fields::Fields};

const CHUNK_BYTES: usize = 4096;

/// What the input leaves out at the end of a chunk, or of the whole, is zeros.
pub(super) fn decode(mut input: &[u8], size: usize) -> Result<Vec<u8>> {
    let mut output = Vec::with_capacity(size);
    while output.len() < size
        && let Ok(header @ 1..) = input.le16(0)
    {
        let length = (header & 0xfff) + 1;
        let chunk = input.part(2, length)?;
        output.extend(if header & 0x8000 == 0 { chunk.to_vec() } else { expand(chunk)? });
        output.resize(output.len().next_multiple_of(CHUNK_BYTES), 0);
        input = input.rest(2 + length)?;
    }
    output.resize(size, 0);
    Ok(output)
}

fn expand(mut input: &[u8]) -> Result<Vec<u8>> {
    let mut output = Vec::with_capacity(CHUNK_BYTES);
    while let Some(&flags) = input.split_off_first() {
        for bit in 0..8 {
            if flags >> bit & 1 == 0 {
                output.extend(input.split_off_first());
            } else if !input.is_empty() {
                // The distance takes as many bits as the position in the chunk needs.
                let length_bits = 16 - output.len().next_power_of_two().ilog2().max(4);
                let token = input.le16(0)? as usize;
                let length = (token & ((1 << length_bits) - 1)) + 3;
                copy_back(&mut output, (token >> length_bits) + 1, length)?;
                input = input.rest(2)?;
            }
            ensure(output.len() <= CHUNK_BYTES, "a compressed block is too long")?;
        }
    }
    Ok(output)
}
