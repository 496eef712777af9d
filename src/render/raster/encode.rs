//! Encodes pixels as JPEG and PNG. No metadata is ever written.

use image::{
    ImageEncoder, RgbImage,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};
use mozjpeg::{ColorSpace, Compress};

use super::failure::{catch_libjpeg, unwritable};
use crate::model::Failure;

pub const QUALITY: u8 = 85;
/// For a master, from which other images are cut.
pub const MASTER_QUALITY: u8 = 93;
/// The longest side that libjpeg writes.
pub const JPEG_SIDE: u32 = 65_500;

pub fn jpeg(picture: &RgbImage, quality: u8) -> Result<Vec<u8>, Failure> {
    jpeg_of(ColorSpace::JCS_RGB, picture, picture.dimensions(), quality)
}

pub fn jpeg_of(
    space: ColorSpace,
    samples: &[u8],
    (width, height): (u32, u32),
    quality: u8,
) -> Result<Vec<u8>, Failure> {
    catch_libjpeg(|| {
        let mut encoder = Compress::new(space);
        encoder.set_fastest_defaults();
        encoder.set_size(width as usize, height as usize);
        encoder.set_quality(quality.into());
        // With so few pixels, chroma subsampling would smear colour over the whole picture.
        if space == ColorSpace::JCS_RGB && (quality > QUALITY || width.min(height) < 128) {
            encoder.set_chroma_sampling_pixel_sizes((1, 1), (1, 1));
        }
        let mut encoder = encoder.start_compress(Vec::with_capacity(samples.len() / 8))?;
        encoder.write_scanlines(samples)?;
        encoder.finish()
    })
}

pub fn png(picture: &RgbImage) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    png_encoder(&mut bytes)
        .write_image(picture, picture.width(), picture.height(), image::ExtendedColorType::Rgb8)
        .map_err(unwritable)?;
    Ok(bytes)
}

pub fn png_encoder(bytes: &mut Vec<u8>) -> PngEncoder<&mut Vec<u8>> {
    PngEncoder::new_with_quality(bytes, CompressionType::Fast, FilterType::Adaptive)
}
