//! The rows of a picture that is already decoded.

use image::RgbImage;

use super::{
    colour::{Alpha, ColourConverter, SampleSpace},
    failure::truncated,
    rows::RowReader,
};
use crate::model::{Failure, Size};

pub(super) struct InMemoryRows {
    samples: Vec<u8>,
    offset: usize,
    size: Size,
    colour: ColourConverter,
}

impl InMemoryRows {
    pub(super) fn new(picture: RgbImage) -> Self {
        let size = Size::new(picture.width(), picture.height());
        let colour = ColourConverter::new(SampleSpace::Rgb, Alpha::None, None);
        Self::from_samples(picture.into_raw(), size, colour)
    }

    pub(super) fn from_samples(samples: Vec<u8>, size: Size, colour: ColourConverter) -> Self {
        Self { samples, offset: 0, size, colour }
    }
}

impl RowReader for InMemoryRows {
    fn size(&self) -> Size {
        self.size
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        let end = self.offset + self.size.width as usize * self.colour.channels();
        self.colour.convert(self.samples.get(self.offset..end).ok_or_else(truncated)?, row);
        self.offset = end;
        Ok(())
    }
}
