//! Decompresses one strip or tile as it is read.

use std::{
    io,
    io::{BufRead, Cursor, Read},
};

use mozjpeg::{ColorSpace, Decompress, decompress::DecompressStarted};
use weezl::{BitOrder, LzwStatus};

use super::layout::{TiffCompression, TiffLayout};
use crate::render::raster::{colour::SampleSpace, failure::catch_libjpeg, file_slice::FileSlice};

/// Whether these decompressors support the page.
pub(super) fn is_supported(layout: &TiffLayout, file: &FileSlice) -> bool {
    match layout.compression {
        TiffCompression::Group4 => {
            layout.bits * layout.samples == 1 && layout.chunk.fit_within(65_535) == layout.chunk
        }
        TiffCompression::Jpeg => {
            layout.bits == 8 && layout.planes == 1 && layout.samples == layout.space.channels()
        }
        // Before TIFF 6, some programs wrote LZW codes in reverse bit order. The first code shows
        // it.
        TiffCompression::Lzw => layout.chunks.first().is_none_or(|&(offset, _)| {
            let mut start = [0xFF; 2];
            // A chunk that is too short keeps the default, and fails when it is decoded.
            let _ = file.slice(offset, 2).read_exact(&mut start);
            start[0] != 0 || start[1] & 1 == 0
        }),
        TiffCompression::None | TiffCompression::PackBits | TiffCompression::Deflate => true,
    }
}

pub(super) fn open(layout: &TiffLayout, stored: FileSlice) -> io::Result<Box<dyn Read>> {
    let input: Box<dyn BufRead> = match layout.is_bit_reversed {
        true => Box::new(io::BufReader::new(BitReversed(stored))),
        false => Box::new(stored.buffered()),
    };
    Ok(match layout.compression {
        TiffCompression::None => Box::new(input),
        TiffCompression::PackBits => Box::new(PackBits { input, run: Cursor::default() }),
        TiffCompression::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(input)),
        TiffCompression::Lzw => {
            let decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
            Box::new(Lzw { input, decoder })
        }
        TiffCompression::Group4 => Box::new(Cursor::new(decode_group4(layout, input))),
        TiffCompression::Jpeg => Box::new(open_jpeg(layout, input)?),
    })
}

struct BitReversed(FileSlice);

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
            let progress = self.decoder.decode_bytes(self.input.fill_buf()?, buffer);
            self.input.consume(progress.consumed_in);
            match progress.status {
                // Garbage after the last pixel must not lose the pixels before it.
                _ if progress.consumed_out > 0 => return Ok(progress.consumed_out),
                Ok(LzwStatus::Ok) => {}
                Ok(LzwStatus::NoProgress) if progress.consumed_in > 0 => {}
                Ok(LzwStatus::NoProgress | LzwStatus::Done) => return Ok(0),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }
}

/// Returns the rows that can be decoded, at one bit per pixel, with 1 for a fax's black runs.
fn decode_group4(layout: &TiffLayout, input: impl BufRead) -> Vec<u8> {
    let (width, height) = (layout.chunk.width as u16, layout.chunk.height as u16);
    let mut rows = Vec::new();
    // The decoder reads ahead, past the last code of a strip that has no end marker.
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

fn open_jpeg(
    layout: &TiffLayout,
    mut input: impl BufRead + 'static,
) -> io::Result<impl Read + 'static> {
    // The shared tables are a JPEG without a picture. Its end marker and the chunk's start marker
    // are dropped to join the two.
    let tables = layout.jpeg_tables.strip_suffix(&[0xFF, 0xD9]).unwrap_or_default().to_vec();
    if !tables.is_empty() {
        input.read_exact(&mut [0; 2])?;
    }
    let space = match layout.space {
        SampleSpace::Grey => ColorSpace::JCS_GRAYSCALE,
        SampleSpace::Rgb => ColorSpace::JCS_RGB,
        SampleSpace::Cmyk => ColorSpace::JCS_CMYK,
    };
    let input = Cursor::new(tables).chain(input);
    let decoder = catch_libjpeg(|| Decompress::new_reader(input)?.to_colorspace(space));
    Ok(JpegScanlines(decoder.map_err(|_| io::Error::other("a strip or tile is not a JPEG"))?))
}

/// Returns one whole row per read.
struct JpegScanlines<R>(DecompressStarted<R>);

impl<R> Read for JpegScanlines<R> {
    fn read(&mut self, row: &mut [u8]) -> io::Result<usize> {
        let result = catch_libjpeg(|| self.0.read_scanlines_into(row).map(|row| row.len()));
        result.map_err(|_| io::Error::other("the JPEG in a strip or tile is damaged"))
    }
}
