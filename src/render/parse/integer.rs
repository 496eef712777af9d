//! Reads integers from binary formats.

/// Returns `None` if the four bytes at `offset` are out of range.
pub(crate) fn read_u32_le(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}
