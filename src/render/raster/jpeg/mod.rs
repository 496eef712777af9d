//! Decodes JPEG with libjpeg, which can decode at down to an eighth of the size for much less work.

mod block_means;
mod huffman;

use std::{
    cell::Cell,
    io,
    io::{BufRead, Read},
    rc::Rc,
};

use mozjpeg::{ColorSpace, Decompress, Marker, decompress::DecompressStarted};

use self::block_means::BlockMeans;
use super::{
    colour::{Alpha, ColourConverter, SampleSpace},
    failure::{catch_libjpeg, check_size, truncated},
    file_slice::FileSlice,
    page::Raster,
    rows::RowReader,
};
use crate::{
    config::Limits,
    model::{Failure, Size},
};

const EXIF: Marker = Marker::APP(1);
const ICC: Marker = Marker::APP(2);

/// A larger file is not loaded into memory to decode its block means.
const MAX_BLOCK_MEANS_BYTES: u64 = 100_000_000;

/// With `min_side`, the rows may be scaled down, but not below that on the longer side.
pub(super) fn open_file(
    file: FileSlice,
    min_side: Option<u32>,
    limits: &Limits,
) -> Result<Raster, Failure> {
    let mut copy = file.clone();
    // Block means have coarser colour than libjpeg's output, which is invisible only in a
    // thumbnail.
    let can_use_means = min_side.is_some_and(|min_side| min_side <= Size::THUMBNAIL)
        && file.remaining() <= MAX_BLOCK_MEANS_BYTES;
    let means = move || {
        let mut bytes = Vec::with_capacity(can_use_means.then(|| copy.remaining())? as usize);
        copy.read_to_end(&mut bytes).ok().and_then(|_| BlockMeans::decode(&bytes))
    };
    open_scaled(file.buffered(), min_side, means, limits)
}

pub(super) fn open(input: impl BufRead + 'static, limits: &Limits) -> Result<Raster, Failure> {
    open_scaled(input, None, || None, limits)
}

fn open_scaled(
    input: impl BufRead + 'static,
    min_side: Option<u32>,
    means: impl FnOnce() -> Option<BlockMeans>,
    limits: &Limits,
) -> Result<Raster, Failure> {
    let hit_eof = Rc::new(Cell::new(false));
    let end_marker = EndMarker { hit_eof: Rc::clone(&hit_eof), rest: &[0xFF, 0xD9] };
    let input = input.chain(end_marker);
    let prefer_truncated = |failure| if hit_eof.get() { truncated() } else { failure };

    let header =
        catch_libjpeg(|| Decompress::builder().with_markers(&[EXIF, ICC]).from_reader(input));
    let mut header = header.map_err(prefer_truncated)?;
    let stored = check_size(Size::new(header.width() as u32, header.height() as u32), limits)?;
    let exif = segments(&header, EXIF, b"Exif\0\0").next().map(<[u8]>::to_vec);
    let (space, output) = match header.color_space() {
        ColorSpace::JCS_GRAYSCALE => (SampleSpace::Grey, ColorSpace::JCS_GRAYSCALE),
        ColorSpace::JCS_CMYK | ColorSpace::JCS_YCCK => (SampleSpace::Cmyk, ColorSpace::JCS_CMYK),
        _ => (SampleSpace::Rgb, ColorSpace::JCS_RGB),
    };
    let colour = ColourConverter::new(space, Alpha::None, icc_profile(&header).as_deref());

    let longest = stored.width.max(stored.height);
    let is_enough = |eighths: &u8| {
        min_side.is_some_and(|min_side| longest * u32::from(*eighths) / 8 >= min_side)
    };
    let eighths = [1, 2, 4].into_iter().find(is_enough).unwrap_or(8);
    let is_grey_or_ycbcr =
        matches!(header.color_space(), ColorSpace::JCS_GRAYSCALE | ColorSpace::JCS_YCbCr);
    let raster = match (eighths == 1 && is_grey_or_ycbcr).then(means).flatten() {
        Some(means) => {
            let samples = vec![0; means.size.width as usize * space.channels()];
            Raster::new(MeanRows { means, next_row: 0, colour, samples })
        }
        None => {
            header.scale(eighths);
            let decoder =
                catch_libjpeg(|| header.to_colorspace(output)).map_err(prefer_truncated)?;
            let samples = vec![0; decoder.width() * space.channels()];
            Raster::new(JpegRows { decoder, space, colour, samples, hit_eof })
        }
    };
    let shrink = 8.0 / f64::from(eighths);
    Ok(Raster { stored, shrink, ..raster }.with_exif(exif.as_deref()))
}

fn segments<'a, R>(
    header: &'a Decompress<R>,
    marker: Marker,
    label: &'a [u8],
) -> impl Iterator<Item = &'a [u8]> {
    let matching = header.markers().filter(move |segment| segment.marker == marker);
    matching.filter_map(move |segment| segment.data.strip_prefix(label))
}

/// A long ICC profile is split into segments, each with its index and the count.
fn icc_profile<R>(header: &Decompress<R>) -> Option<Vec<u8>> {
    let chunks = segments(header, ICC, b"ICC_PROFILE\0");
    let mut chunks: Vec<_> = chunks.filter_map(<[u8]>::split_first_chunk::<2>).collect();
    chunks.sort_by_key(|([number, _], _)| *number);
    (!chunks.is_empty()).then(|| chunks.iter().flat_map(|(_, chunk)| *chunk).copied().collect())
}

struct JpegRows<R> {
    decoder: DecompressStarted<R>,
    space: SampleSpace,
    colour: ColourConverter,
    samples: Vec<u8>,
    hit_eof: Rc<Cell<bool>>,
}

impl<R> RowReader for JpegRows<R> {
    fn size(&self) -> Size {
        Size::new(self.decoder.width() as u32, self.decoder.height() as u32)
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        catch_libjpeg(|| self.decoder.read_scanlines_into(&mut self.samples).map(drop))?;
        if self.space == SampleSpace::Cmyk {
            // Adobe's programs store CMYK inverted, and every other writer has followed.
            self.samples.iter_mut().for_each(|ink| *ink = !*ink);
        }
        self.colour.convert(&self.samples, row);
        Ok(())
    }

    fn flaw(&self) -> Option<Failure> {
        self.hit_eof.get().then(truncated)
    }
}

struct MeanRows {
    means: BlockMeans,
    next_row: usize,
    colour: ColourConverter,
    samples: Vec<u8>,
}

impl RowReader for MeanRows {
    fn size(&self) -> Size {
        self.means.size
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        self.means.row(self.next_row, &mut self.samples);
        self.next_row += 1;
        self.colour.convert(&self.samples, row);
        Ok(())
    }
}

/// Supplies an end-of-image marker after the file's last byte, so that libjpeg returns what it
/// decoded of a truncated file.
struct EndMarker {
    hit_eof: Rc<Cell<bool>>,
    rest: &'static [u8],
}

impl Read for EndMarker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.hit_eof.set(true);
        self.rest.read(buffer)
    }
}

impl BufRead for EndMarker {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.hit_eof.set(true);
        Ok(self.rest)
    }

    fn consume(&mut self, count: usize) {
        self.rest.consume(count);
    }
}
