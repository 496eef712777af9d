//! The last steps of an image request: rotation, quality (colour, grey or bitonal) and format.

use std::io::Cursor;

use image::{
    DynamicImage, RgbImage,
    codecs::{gif::GifEncoder, tiff::TiffEncoder, webp::WebPEncoder},
};
use mozjpeg::ColorSpace;

use super::{jpeg2000, pdf_writer, rotate};
use crate::{
    model::{Failure, ImageEncoding, ImagePlan, Quality},
    render::raster::{encode, on_white, unwritable},
};

/// From 1 to 30: the palette is computed from one pixel in this many.
const GIF_SAMPLING: i32 = 10;

fn recolour_and_encode(
    picture: DynamicImage,
    quality: Quality,
    encoding: ImageEncoding,
) -> Result<Vec<u8>, Failure> {
    let keeps_alpha =
        !matches!(encoding, ImageEncoding::Jpeg | ImageEncoding::Pdf | ImageEncoding::Jpeg2000);
    let picture =
        if picture.has_alpha() && !keeps_alpha { on_white(&picture).into() } else { picture };
    let picture = match quality {
        Quality::Color => picture,
        Quality::Gray => picture.grayscale(),
        Quality::Bitonal => to_bitonal(picture.grayscale()),
    };

    let mut bytes = Vec::new();
    let result = match encoding {
        ImageEncoding::Jpeg => return encode_jpeg(&picture),
        ImageEncoding::Pdf => return Ok(pdf_writer::wrap_jpeg(&picture, &encode_jpeg(&picture)?)),
        ImageEncoding::Jpeg2000 => return jpeg2000::encode(&picture),
        ImageEncoding::Png => picture.write_with_encoder(encode::png_encoder(&mut bytes)),
        ImageEncoding::Webp => picture.write_with_encoder(WebPEncoder::new_lossless(&mut bytes)),
        ImageEncoding::Tiff => {
            let picture = if picture.has_alpha() { picture.into_rgba8().into() } else { picture };
            picture.write_with_encoder(TiffEncoder::new(Cursor::new(&mut bytes)))
        }
        ImageEncoding::Gif => DynamicImage::from(picture.into_rgba8())
            .write_with_encoder(GifEncoder::new_with_speed(&mut bytes, GIF_SAMPLING)),
    };
    result.map_err(unwritable)?;
    Ok(bytes)
}

fn encode_jpeg(picture: &DynamicImage) -> Result<Vec<u8>, Failure> {
    let space = match picture.color().has_color() {
        true => ColorSpace::JCS_RGB,
        false => ColorSpace::JCS_GRAYSCALE,
    };
    let size = (picture.width(), picture.height());
    encode::jpeg_of(space, picture.as_bytes(), size, encode::QUALITY)
}

/// One fixed threshold, and no dithering, so that neighbouring tiles agree.
fn to_bitonal(mut grey: DynamicImage) -> DynamicImage {
    let samples: &mut [u8] = match &mut grey {
        DynamicImage::ImageLuma8(samples) => samples,
        DynamicImage::ImageLumaA8(samples) => samples,
        _ => &mut [],
    };
    samples.iter_mut().for_each(|sample| *sample = if *sample < 128 { 0 } else { 255 });
    grey
}

/// Applies the steps of a plan that follow region and size.
pub(crate) fn rotate_and_encode(picture: RgbImage, plan: &ImagePlan) -> Result<Vec<u8>, Failure> {
    let picture = rotate::mirror_and_rotate(picture, plan.rotation);
    recolour_and_encode(picture, plan.quality, plan.encoding)
}
