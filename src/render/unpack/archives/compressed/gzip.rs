//! Reads concatenated gzip streams. Unlike `MultiGzDecoder`, it accepts the zeros with which tape
//! drives and some versions of tar pad the file.

use std::io::{self, BufRead, Read};

use flate2::{GzHeader, bufread::GzDecoder};

/// `None` at the end.
pub(super) struct GzipReader<R>(Option<GzDecoder<R>>);

impl<R: BufRead> GzipReader<R> {
    pub(super) fn new(source: R) -> Self {
        Self(Some(GzDecoder::new(source)))
    }

    pub(super) fn header(&self) -> Option<&GzHeader> {
        self.0.as_ref()?.header()
    }
}

impl<R: BufRead> Read for GzipReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.0 {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_zeros(decoder.get_mut())?;
            self.0 = self.0.take().filter(|_| has_more).map(|it| GzDecoder::new(it.into_inner()));
        }
        Ok(0)
    }
}

/// Returns whether anything follows them.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let available = source.fill_buf()?;
        match available.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!available.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}
