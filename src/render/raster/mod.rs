//! Decodes raster pictures a row at a time, as 8-bit sRGB on white, so that a picture far larger
//! than memory can be scaled or tiled. Decodes only in a child process, and knows nothing of
//! renderers.

mod blank;
mod colour;
pub(crate) mod encode;
mod failure;
mod file_slice;
mod in_memory;
mod jpeg;
mod orientation;
mod page;
mod png;
mod resample;
mod rows;
#[cfg(test)]
mod tests;
mod tiff;
mod unstreamed;
mod upright;

use std::{fs::File, os::unix::fs::FileExt};

pub use blank::is_blank;
pub use colour::on_white;
pub(crate) use failure::catch_libjpeg;
pub use failure::{unreadable, unwritable};
pub use file_slice::FileSlice;
use image::ImageFormat;
pub use page::Raster;
pub use resample::{CropBox, resample};
pub use rows::RowReader;

use self::failure::damaged;
use crate::{
    config::Limits,
    model::{Failure, Size},
};

/// Opens a page, counted from 0. With `min_side`, the rows may be scaled down, but not below that
/// on the longer side.
pub fn open(
    file: &File,
    page: u32,
    min_side: Option<u32>,
    limits: &Limits,
) -> Result<Raster, Failure> {
    match detect_format(file)? {
        ImageFormat::Jpeg => {
            jpeg::open_file(FileSlice::whole(file).map_err(unreadable)?, min_side, limits)
        }
        ImageFormat::Png => png::open(file, limits),
        ImageFormat::Tiff => tiff::open(file, page, limits),
        format => unstreamed::open(file, format, limits),
    }
}

/// The displayed size of each page of a TIFF. Empty for other formats.
pub fn page_sizes(file: &File, limits: &Limits) -> Vec<Size> {
    match detect_format(file) {
        Ok(ImageFormat::Tiff) => tiff::page_sizes(file, limits),
        _ => Vec::new(),
    }
}

fn detect_format(file: &File) -> Result<ImageFormat, Failure> {
    let mut start = [0; 32];
    file.read_at(&mut start, 0).map_err(unreadable)?;
    match start {
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => Ok(ImageFormat::Tiff), // BigTIFF.
        _ => image::guess_format(&start).map_err(|_| damaged("it does not start like a picture")),
    }
}
