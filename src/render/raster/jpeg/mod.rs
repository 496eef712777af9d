//! Reads JPEG through libjpeg, which can decode at an eighth of the size for much less work.

mod huffman;
mod means;

use std::{
    cell::Cell,
    io::{
        BufRead, Read, {self},
    },
    panic::{AssertUnwindSafe, catch_unwind},
    rc::Rc,
};

use mozjpeg::{ColorSpace, Decompress, Marker, decompress::DecompressStarted};

use self::means::Means;
use super::{
    Raster, Rows, Section, admit,
    colour::{Alpha, Colour, Space},
    damaged, truncated,
};
use crate::{
    config::Limits,
    model::{Failure, Size},
};

const EXIF: Marker = Marker::APP(1);
const ICC: Marker = Marker::APP(2);

/// A larger file is not held in memory to read its means.
const MEANS_BYTES: u64 = 100_000_000;

/// With `side`, the rows may come reduced, though never below that many pixels on the longer side.
pub fn open_file(file: Section, side: Option<u32>, limits: &Limits) -> Result<Raster, Failure> {
    let mut whole = file.clone();
    // The means have coarser colour than libjpeg gives, which only a thumbnail does not show.
    let is_suited =
        side.is_some_and(|side| side <= Size::THUMBNAIL) && file.remaining() <= MEANS_BYTES;
    let means = move || {
        let mut bytes = Vec::with_capacity(is_suited.then(|| whole.remaining())? as usize);
        whole.read_to_end(&mut bytes).ok().and_then(|_| Means::read(&bytes))
    };
    open_reduced(file.buffered(), side, means, limits)
}

pub fn open(input: impl BufRead + 'static, limits: &Limits) -> Result<Raster, Failure> {
    open_reduced(input, None, || None, limits)
}

fn open_reduced(
    input: impl BufRead + 'static,
    side: Option<u32>,
    means: impl FnOnce() -> Option<Means>,
    limits: &Limits,
) -> Result<Raster, Failure> {
    let has_run_out = Rc::new(Cell::new(false));
    let ending = Ending { has_run_out: Rc::clone(&has_run_out), rest: &[0xFF, 0xD9] };
    let input = input.chain(ending);
    let blame = |failure| if has_run_out.get() { truncated() } else { failure };

    let header = guarded(|| Decompress::builder().with_markers(&[EXIF, ICC]).from_reader(input));
    let mut header = header.map_err(blame)?;
    let stored = admit(Size::new(header.width() as u32, header.height() as u32), limits)?;
    let exif = segments(&header, EXIF, b"Exif\0\0").next().map(<[u8]>::to_vec);
    let (space, output) = match header.color_space() {
        ColorSpace::JCS_GRAYSCALE => (Space::Grey, ColorSpace::JCS_GRAYSCALE),
        ColorSpace::JCS_CMYK | ColorSpace::JCS_YCCK => (Space::Cmyk, ColorSpace::JCS_CMYK),
        _ => (Space::Rgb, ColorSpace::JCS_RGB),
    };
    let colour = Colour::new(space, Alpha::None, profile(&header).as_deref());

    let longest = stored.width.max(stored.height);
    let is_enough =
        |eighths: &u8| side.is_some_and(|side| longest * u32::from(*eighths) / 8 >= side);
    let eighths = [1, 2, 4].into_iter().find(is_enough).unwrap_or(8);
    let is_usual =
        matches!(header.color_space(), ColorSpace::JCS_GRAYSCALE | ColorSpace::JCS_YCbCr);
    let raster = match (eighths == 1 && is_usual).then(means).flatten() {
        Some(means) => {
            let samples = vec![0; means.size.width as usize * space.channels()];
            Raster::new(MeanRows { means, next: 0, colour, samples })
        }
        None => {
            header.scale(eighths);
            let decoder = guarded(|| header.to_colorspace(output)).map_err(blame)?;
            let samples = vec![0; decoder.width() * space.channels()];
            Raster::new(JpegRows { decoder, space, colour, samples, has_run_out })
        }
    };
    let shrink = 8.0 / f64::from(eighths);
    Ok(Raster { stored, shrink, ..raster }.with_exif(exif.as_deref()))
}

/// libjpeg reports a fatal error by unwinding, with its message.
pub fn guarded<T>(call: impl FnOnce() -> io::Result<T>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(result) => result.map_err(damaged),
        Err(thrown) => {
            let message = thrown.downcast_ref::<String>().map_or("libjpeg gave up", String::as_str);
            Err(damaged(message.trim_start_matches("libjpeg fatal error: ")))
        }
    }
}

fn segments<'a, R>(
    header: &'a Decompress<R>,
    marker: Marker,
    label: &'a [u8],
) -> impl Iterator<Item = &'a [u8]> {
    let marked = header.markers().filter(move |found| found.marker == marker);
    marked.filter_map(move |found| found.data.strip_prefix(label))
}

/// A long profile is cut into segments, each with its number and their count.
fn profile<R>(header: &Decompress<R>) -> Option<Vec<u8>> {
    let parts = segments(header, ICC, b"ICC_PROFILE\0");
    let mut parts: Vec<_> = parts.filter_map(<[u8]>::split_first_chunk::<2>).collect();
    parts.sort_by_key(|([number, _], _)| *number);
    (!parts.is_empty()).then(|| parts.iter().flat_map(|(_, part)| *part).copied().collect())
}

struct JpegRows<R> {
    decoder: DecompressStarted<R>,
    space: Space,
    colour: Colour,
    samples: Vec<u8>,
    has_run_out: Rc<Cell<bool>>,
}

impl<R> Rows for JpegRows<R> {
    fn size(&self) -> Size {
        Size::new(self.decoder.width() as u32, self.decoder.height() as u32)
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        guarded(|| self.decoder.read_scanlines_into(&mut self.samples).map(drop))?;
        if self.space == Space::Cmyk {
            // Adobe's programs store the inks inverted, and every other writer has followed.
            self.samples.iter_mut().for_each(|ink| *ink = !*ink);
        }
        self.colour.convert(&self.samples, row);
        Ok(())
    }

    fn flaw(&self) -> Option<Failure> {
        self.has_run_out.get().then(truncated)
    }
}

struct MeanRows {
    means: Means,
    next: usize,
    colour: Colour,
    samples: Vec<u8>,
}

impl Rows for MeanRows {
    fn size(&self) -> Size {
        self.means.size
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        self.means.row(self.next, &mut self.samples);
        self.next += 1;
        self.colour.convert(&self.samples, row);
        Ok(())
    }
}

/// An end-of-image marker after the file's last byte, so that libjpeg shows what came before.
struct Ending {
    has_run_out: Rc<Cell<bool>>,
    rest: &'static [u8],
}

impl Read for Ending {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.has_run_out.set(true);
        self.rest.read(buffer)
    }
}

impl BufRead for Ending {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.has_run_out.set(true);
        Ok(self.rest)
    }

    fn consume(&mut self, count: usize) {
        self.rest.consume(count);
    }
}
