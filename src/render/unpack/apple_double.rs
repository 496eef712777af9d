//! Writes AppleDouble (RFC 1740): the file in which other systems keep a Macintosh file's resource
//! fork, type and creator.

pub(super) const PREFIX: &[u8] = b"._";
pub(super) const HEADER_BYTES: u64 = 82;

const RESOURCE_FORK: u32 = 2;
const FINDER_INFO: u32 = 9;
const FINDER_INFO_BYTES: u32 = 32;

/// Everything before the resource fork. `finder_info` starts with the type and the creator.
pub(super) fn header(finder_info: &[u8], fork_size: u32) -> Vec<u8> {
    let fork_start = HEADER_BYTES as u32;
    let mut bytes = [0x0005_1607, 0x0002_0000, 0, 0, 0, 0].map(u32::to_be_bytes).concat();
    bytes.extend(2_u16.to_be_bytes());
    for entry in [
        [FINDER_INFO, fork_start - FINDER_INFO_BYTES, FINDER_INFO_BYTES],
        [RESOURCE_FORK, fork_start, fork_size],
    ] {
        bytes.extend(entry.map(u32::to_be_bytes).concat());
    }
    bytes.extend(finder_info);
    bytes.resize(HEADER_BYTES as usize, 0);
    bytes
}
