//! Reads PNG a row at a time. An interlaced one has no rows until its end, so it is read whole.

use std::{fs::File, io::BufReader};

use image::ImageFormat;
use png::{ColorType, Decoder, DecodingError, Reader, Transformations};

use super::{
    Raster, Rows, Section, admit,
    colour::{Alpha, Colour, Space},
    damaged, truncated, unreadable, whole,
};
use crate::{
    config::Limits,
    model::{Failure, Size},
};

pub fn open(file: &File, limits: &Limits) -> Result<Raster, Failure> {
    let mut decoder = Decoder::new(Section::whole(file).map_err(unreadable)?.buffered());
    decoder.set_transformations(Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    let reader = decoder.read_info().map_err(failure)?;
    let info = reader.info();
    let size = admit(Size::new(info.width, info.height), limits)?;
    if info.interlaced {
        return whole::open(file, ImageFormat::Png, limits);
    }
    let (space, alpha) = match reader.output_color_type().0 {
        ColorType::Grayscale => (Space::Grey, Alpha::None),
        ColorType::GrayscaleAlpha => (Space::Grey, Alpha::Straight),
        ColorType::Rgb | ColorType::Indexed => (Space::Rgb, Alpha::None),
        ColorType::Rgba => (Space::Rgb, Alpha::Straight),
    };
    let colour = Colour::new(space, alpha, info.icc_profile.as_deref());
    let exif = info.exif_metadata.clone();
    Ok(Raster::new(PngRows { reader, size, colour }).with_exif(exif.as_deref()))
}

fn failure(error: DecodingError) -> Failure {
    match error {
        DecodingError::IoError(error) => unreadable(error),
        error => damaged(error),
    }
}

struct PngRows {
    reader: Reader<BufReader<Section>>,
    size: Size,
    colour: Colour,
}

impl Rows for PngRows {
    fn size(&self) -> Size {
        self.size
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        let samples = self.reader.next_row().map_err(failure)?.ok_or_else(truncated)?;
        self.colour.convert(samples.data(), row);
        Ok(())
    }
}
