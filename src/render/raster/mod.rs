//! Reads raster pictures a row at a time, as 8-bit sRGB on white, so that a picture far larger
//! than memory can be reduced or tiled. Runs only in a child.

mod colour;
pub mod encode;
mod jpeg;
mod png;
pub mod reduce;
mod section;
#[cfg(test)]
mod tests;
mod tiff;
mod upright;
mod whole;

use std::{fs::File, io, os::unix::fs::FileExt};

pub use colour::on_white;
use image::{ImageFormat, RgbImage, metadata::Orientation};
pub use jpeg::guarded;
use reduce::Window;
pub use section::Section;

use crate::{
    config::Limits,
    model::{Cause, Failure, Size},
};

/// What stands where a picture could not be read.
const MISSING: u8 = 128;

/// A picture from top to bottom.
pub trait Rows {
    fn size(&self) -> Size;

    /// Fills `row`, which has three bytes for each pixel, with the next row.
    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure>;

    /// What was wrong with rows that were given all the same.
    fn flaw(&self) -> Option<Failure> {
        None
    }
}

/// One page of a picture file. Rows that cannot be read are grey, if any before them could be.
pub struct Raster {
    rows: Box<dyn Rows>,
    /// In full, as stored. The rows of a JPEG may be fewer.
    stored: Size,
    /// How many stored pixels make one pixel of the rows.
    shrink: f64,
    orientation: Orientation,
    rows_read: u32,
    has_ended: bool,
    /// Whether the file holds a GPS position.
    pub located: bool,
    /// Why only a part could be read. Known once the rows have been.
    pub flaw: Option<Failure>,
}

/// Opens a page, counted from 0. With `side`, the rows may come reduced, though never below that
/// many pixels on the longer side.
pub fn open(file: &File, page: u32, side: Option<u32>, limits: &Limits) -> Result<Raster, Failure> {
    match format_of(file)? {
        ImageFormat::Jpeg => {
            jpeg::open_file(Section::whole(file).map_err(unreadable)?, side, limits)
        }
        ImageFormat::Png => png::open(file, limits),
        ImageFormat::Tiff => tiff::open(file, page, limits),
        format => whole::open(file, format, limits),
    }
}

/// The size of each page of a TIFF, as displayed. Nothing for other pictures.
pub fn page_sizes(file: &File, limits: &Limits) -> Vec<Size> {
    match format_of(file) {
        Ok(ImageFormat::Tiff) => tiff::page_sizes(file, limits),
        _ => Vec::new(),
    }
}

fn format_of(file: &File) -> Result<ImageFormat, Failure> {
    let mut start = [0; 32];
    file.read_at(&mut start, 0).map_err(unreadable)?;
    match start {
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => Ok(ImageFormat::Tiff), // BigTIFF.
        _ => image::guess_format(&start).map_err(|_| damaged("it does not start like a picture")),
    }
}

impl Raster {
    fn new(rows: impl Rows + 'static) -> Self {
        Self {
            stored: rows.size(),
            rows: Box::new(rows),
            shrink: 1.0,
            orientation: Orientation::NoTransforms,
            rows_read: 0,
            has_ended: false,
            located: false,
            flaw: None,
        }
    }

    pub fn of(picture: RgbImage) -> Self {
        Self::new(whole::InMemory::of(picture))
    }

    fn with_exif(mut self, exif: Option<&[u8]>) -> Self {
        let Some(exif) = exif else { return self };
        let exif = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
        // Cameras write flawed maker notes, which must not cost the orientation.
        let fields = (exif::Reader::new().continue_on_error(true).read_raw(exif.to_vec()))
            .or_else(|error| error.distill_partial_result(drop));
        if let Ok(fields) = fields {
            let field = |tag| fields.get_field(tag, exif::In::PRIMARY);
            let turn = field(exif::Tag::Orientation).and_then(|field| field.value.get_uint(0));
            self.orientation = orientation(turn);
            self.located = field(exif::Tag::GPSLatitude).is_some();
        }
        self
    }

    /// As displayed.
    pub fn size(&self) -> Size {
        turned(self.stored, self.orientation)
    }

    /// The whole picture, upright, at `size`.
    pub fn reduce(&mut self, size: Size) -> Result<RgbImage, Failure> {
        let [width, height] =
            [self.stored.width, self.stored.height].map(|side| f64::from(side) / self.shrink);
        let window = Window { left: 0.0, top: 0.0, width, height };
        let stored = turned(size, self.orientation);
        let mut picture = image::DynamicImage::from(reduce::resample(self, window, stored)?);
        picture.apply_orientation(self.orientation);
        Ok(picture.into_rgb8())
    }
}

impl Rows for Raster {
    fn size(&self) -> Size {
        self.rows.size()
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        if !self.has_ended {
            match self.rows.read(row) {
                Ok(()) => self.flaw = self.flaw.take().or_else(|| self.rows.flaw()),
                Err(failure) if self.rows_read == 0 => return Err(failure),
                Err(failure) => (self.has_ended, self.flaw) = (true, Some(failure)),
            }
        }
        if self.has_ended {
            row.fill(MISSING);
        }
        self.rows_read += 1;
        Ok(())
    }
}

fn orientation(tag: Option<u32>) -> Orientation {
    let known = tag.and_then(|tag| Orientation::from_exif(tag.try_into().ok()?));
    known.unwrap_or(Orientation::NoTransforms)
}

fn is_sideways(orientation: Orientation) -> bool {
    orientation.to_exif() >= 5
}

fn turned(size: Size, orientation: Orientation) -> Size {
    if is_sideways(orientation) { Size::new(size.height, size.width) } else { size }
}

/// Refuses a picture by its header, before any pixel is allocated.
fn admit(size: Size, limits: &Limits) -> Result<Size, Failure> {
    let (Size { width, height }, most) = (size, limits.pixels);
    match size.area() {
        0 => Err(damaged("it has no pixels")),
        area if area > most => Err(Failure::new(
            Cause::TooLarge,
            format!("The picture has {width} × {height} pixels; the limit is {most}."),
        )),
        _ => Ok(size),
    }
}

fn damaged(reason: impl std::fmt::Display) -> Failure {
    let reason = reason.to_string();
    let reason = reason.trim_end_matches('.');
    Failure::new(Cause::Damaged, format!("The picture cannot be read: {reason}."))
}

fn truncated() -> Failure {
    Failure::new(Cause::Truncated, "The file ends before the picture does.")
}

pub fn unreadable(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => truncated(),
        _ => Failure::new(Cause::Damaged, format!("The file cannot be read: {error}.")),
    }
}

/// A full disk is no fault of the file, so its cause is one that is tried again.
pub fn unwritable(error: impl std::fmt::Display) -> Failure {
    Failure::new(Cause::Crashed, format!("The renderer cannot write its result: {error}."))
}
