//! Checks a member's bytes against what its archive declares.

use std::io::{self, ErrorKind, Read};

use flate2::Crc;

/// Fails at the end of bytes that have the wrong size or checksum, so that they never pass for the
/// member.
pub(super) struct Checked<R> {
    inner: R,
    remaining: u64,
    crc: Option<(Crc, u32)>,
}

impl<R: Read> Checked<R> {
    pub(super) fn new(inner: R, size: u64, crc: Option<u32>) -> Self {
        Self { inner, remaining: size, crc: crc.map(|expected| (Crc::new(), expected)) }
    }
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.inner.read(buffer)?;
        let remaining = self.remaining.checked_sub(count as u64);
        self.remaining = remaining.ok_or_else(|| invalid("it is longer than its archive says"))?;
        match &mut self.crc {
            _ if count == 0 && self.remaining > 0 => return Err(ErrorKind::UnexpectedEof.into()),
            Some((crc, expected)) if count == 0 && crc.sum() != *expected => {
                return Err(invalid("its checksum is wrong"));
            }
            Some((crc, _)) => crc.update(&buffer[..count]),
            None => {}
        }
        Ok(count)
    }
}

pub(super) fn invalid(reason: &'static str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, reason)
}
