//! `fonds::derive::raster`.

use std::io;

use image::RgbImage;

pub use crate::render::raster::{
    FileSlice as Section, Raster, RowReader as Rows, on_white, open, page_sizes, unreadable,
    unwritable,
};
use crate::{
    model::{Failure, Size},
    render::raster::catch_libjpeg,
};

pub mod encode {
    pub use crate::render::raster::encode::{
        JPEG_SIDE, MASTER_QUALITY, QUALITY, jpeg, jpeg_of, png, png_encoder,
    };
}

pub mod reduce {
    pub use crate::render::raster::{CropBox as Window, resample};
}

impl Raster {
    #[deprecated]
    #[doc(hidden)]
    pub fn of(picture: RgbImage) -> Self {
        Self::from_image(picture)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn reduce(&mut self, size: Size) -> Result<RgbImage, Failure> {
        self.resize(size)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn upright(self) -> Result<Box<dyn Rows>, Failure> {
        self.into_upright()
    }
}

impl Section {
    #[deprecated]
    #[doc(hidden)]
    pub fn part(&self, at: u64, length: u64) -> Self {
        self.slice(at, length)
    }
}

#[deprecated]
#[doc(hidden)]
pub fn guarded<T>(call: impl FnOnce() -> io::Result<T>) -> Result<T, Failure> {
    catch_libjpeg(call)
}
