//! Apple Data Compression, of the earliest DMG files.

use std::io::Result;

use super::copy_back;
use crate::render::unpack::disks::fields::Fields;

pub(super) fn decode(mut input: &[u8], size: usize) -> Result<Vec<u8>> {
    let mut output = Vec::with_capacity(size);
    while output.len() < size && !input.is_empty() {
        let code = input.byte(0)?;
        let (distance, length, used) = match code {
            0x80.. => {
                output.extend(input.part(1, code - 0x7f)?);
                input = input.rest(code - 0x7e)?;
                continue;
            }
            0x40.. => (input.be16(1)?, code - 0x40 + 4, 3),
            _ => (input.be16(0)? & 0x3ff, (code >> 2) + 3, 2),
        };
        copy_back(&mut output, distance as usize + 1, length as usize)?;
        input = input.rest(used)?;
    }
    output.truncate(size);
    Ok(output)
}
