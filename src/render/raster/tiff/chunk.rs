//! Decompresses one strip or tile as it is read.

use std::io::{
    BufRead, Cursor, Read, {self},
};

use mozjpeg::{ColorSpace, Decompress, decompress::DecompressStarted};
use weezl::{BitOrder, LzwStatus};

use super::layout::{Compression, Layout};
use crate::render::raster::{Section, colour::Space, jpeg::guarded};

/// Whether the page keeps to what these decompressors can do.
pub fn can_read(layout: &Layout, file: &Section) -> bool {
    match layout.compression {
        Compression::Group4 => {
            layout.bits * layout.samples == 1 && layout.chunk.within(65_535) == layout.chunk
        }
        Compression::Jpeg => {
            layout.bits == 8 && layout.planes == 1 && layout.samples == layout.space.channels()
        }
        // Before TIFF 6, some programs wrote their codes backwards, which shows in the first one.
        Compression::Lzw => layout.chunks.first().is_none_or(|&(at, _)| {
            let mut start = [0xFF; 2];
            let _too_short = file.part(at, 2).read_exact(&mut start);
            start[0] != 0 || start[1] & 1 == 0
        }),
        Compression::None | Compression::PackBits | Compression::Deflate => true,
    }
}

pub fn open(layout: &Layout, stored: Section) -> io::Result<Box<dyn Read>> {
    let input: Box<dyn BufRead> = match layout.is_bit_reversed {
        true => Box::new(io::BufReader::new(BitReversed(stored))),
        false => Box::new(stored.buffered()),
    };
    Ok(match layout.compression {
        Compression::None => Box::new(input),
        Compression::PackBits => Box::new(PackBits { input, run: Cursor::default() }),
        Compression::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(input)),
        Compression::Lzw => {
            let decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
            Box::new(Lzw { input, decoder })
        }
        Compression::Group4 => Box::new(Cursor::new(group4(layout, input))),
        Compression::Jpeg => Box::new(jpeg(layout, input)?),
    })
}

struct BitReversed(Section);

impl Read for BitReversed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        buffer[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        Ok(count)
    }
}

struct PackBits<R> {
    input: R,
    run: Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for PackBits<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.run.fill_buf()?.is_empty() {
            let mut byte = [0];
            self.input.read_exact(&mut byte)?;
            self.run.set_position(0);
            let run = self.run.get_mut();
            run.clear();
            match usize::from(byte[0]) {
                128 => {}
                literals @ ..128 => {
                    run.resize(literals + 1, 0);
                    self.input.read_exact(run)?;
                }
                repeats => {
                    self.input.read_exact(&mut byte)?;
                    run.resize(257 - repeats, byte[0]);
                }
            }
        }
        self.run.read(buffer)
    }
}

struct Lzw<R> {
    input: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.input.fill_buf()?, buffer);
            self.input.consume(step.consumed_in);
            match step.status {
                // Bytes after the last pixel may be anything, and must not cost the pixels.
                _ if step.consumed_out > 0 => return Ok(step.consumed_out),
                Ok(LzwStatus::Ok) => {}
                Ok(LzwStatus::NoProgress) if step.consumed_in > 0 => {}
                Ok(LzwStatus::NoProgress | LzwStatus::Done) => return Ok(0),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }
}

/// The rows that can be decoded, at one bit a pixel, with 1 for the runs that a fax calls black.
fn group4(layout: &Layout, input: impl BufRead) -> Vec<u8> {
    let (width, height) = (layout.chunk.width as u16, layout.chunk.height as u16);
    let mut rows = Vec::new();
    // The decoder looks ahead, past the last code of a strip that has no end marker.
    let bytes = input.bytes().map_while(Result::ok).chain([0; 4]);
    fax::decoder::decode_g4(bytes, width, Some(height), |changes| {
        let start = rows.len();
        rows.resize(start + layout.row_bytes(), 0);
        for run in changes.chunks(2) {
            for x in run[0]..run.get(1).map_or(width, |&end| end.min(width)) {
                rows[start + usize::from(x / 8)] |= 0x80 >> (x % 8);
            }
        }
    });
    rows
}

fn jpeg(layout: &Layout, mut input: impl BufRead + 'static) -> io::Result<impl Read + 'static> {
    // The shared tables are a JPEG with no picture. Its end and the chunk's start are cut off.
    let tables = layout.jpeg_tables.strip_suffix(&[0xFF, 0xD9]).unwrap_or_default().to_vec();
    if !tables.is_empty() {
        input.read_exact(&mut [0; 2])?;
    }
    let space = match layout.space {
        Space::Grey => ColorSpace::JCS_GRAYSCALE,
        Space::Rgb => ColorSpace::JCS_RGB,
        Space::Cmyk => ColorSpace::JCS_CMYK,
    };
    let input = Cursor::new(tables).chain(input);
    let decoder = guarded(|| Decompress::new_reader(input)?.to_colorspace(space));
    Ok(Scanlines(decoder.map_err(|_| io::Error::other("a strip or tile is not a JPEG"))?))
}

/// Gives one whole row for each read.
struct Scanlines<R>(DecompressStarted<R>);

impl<R> Read for Scanlines<R> {
    fn read(&mut self, row: &mut [u8]) -> io::Result<usize> {
        let read = guarded(|| self.0.read_scanlines_into(row).map(|row| row.len()));
        read.map_err(|_| io::Error::other("the JPEG in a strip or tile is damaged"))
    }
}
