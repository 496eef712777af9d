//! Reads the formats that can only be decoded all at once: GIF, BMP, WebP and interlaced PNG.
//! Of an animation it reads the first frame.

use std::fs::File;

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader, RgbImage};

use super::{
    MISSING, Raster, Rows, Section, admit,
    colour::{Alpha, Colour, Space},
    damaged, truncated, unreadable,
};
use crate::{
    config::Limits,
    model::{Cause, Failure, Size},
};

pub fn open(file: &File, format: ImageFormat, limits: &Limits) -> Result<Raster, Failure> {
    let input = Section::whole(file).map_err(unreadable)?.buffered();
    let mut reader = ImageReader::with_format(input, format);
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(failure)?;
    let (width, height) = decoder.dimensions();
    let size = admit(Size::new(width, height), limits)?;
    if decoder.total_bytes() >> 20 >= limits.render_memory_mb {
        let most = limits.render_memory_mb;
        let message = format!("Its {width} × {height} pixels need more than {most} MB of memory.");
        return Err(Failure::new(Cause::TooLarge, message));
    }

    let kind = decoder.color_type();
    let space = if kind.has_color() { Space::Rgb } else { Space::Grey };
    let alpha = if kind.has_alpha() { Alpha::Straight } else { Alpha::None };
    let colour = Colour::new(space, alpha, decoder.icc_profile().ok().flatten().as_deref());
    let exif = decoder.exif_metadata().ok().flatten();

    let mut samples = vec![MISSING; decoder.total_bytes() as usize];
    let flaw = decoder.read_image(&mut samples).map_err(failure).err();
    if let Some(flaw) = &flaw
        && samples.iter().all(|&sample| sample == MISSING || sample == 0)
    {
        return Err(flaw.clone());
    }
    if kind.bytes_per_pixel() > kind.channel_count() {
        let wide = samples.as_chunks::<2>().0.iter();
        samples = wide.map(|&sample| (u16::from_ne_bytes(sample) >> 8) as u8).collect();
    }
    let raster = Raster::new(InMemory { samples, at: 0, size, colour });
    Ok(Raster { flaw, ..raster }.with_exif(exif.as_deref()))
}

fn failure(error: ImageError) -> Failure {
    match error {
        ImageError::IoError(error) => unreadable(error),
        // The GIF and WebP decoders say so only in words.
        error if format!("{error:?}").contains("UnexpectedEof") => truncated(),
        error => damaged(error),
    }
}

pub struct InMemory {
    samples: Vec<u8>,
    at: usize,
    size: Size,
    colour: Colour,
}

impl InMemory {
    pub fn of(picture: RgbImage) -> Self {
        let size = Size::new(picture.width(), picture.height());
        let colour = Colour::new(Space::Rgb, Alpha::None, None);
        Self { samples: picture.into_raw(), at: 0, size, colour }
    }
}

impl Rows for InMemory {
    fn size(&self) -> Size {
        self.size
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        let end = self.at + self.size.width as usize * self.colour.channels();
        self.colour.convert(self.samples.get(self.at..end).ok_or_else(truncated)?, row);
        self.at = end;
        Ok(())
    }
}
