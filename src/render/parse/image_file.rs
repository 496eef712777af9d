//! Decodes a whole picture in memory, within a renderer's memory limit, and reads its Exif data.

use std::io::{BufRead, Cursor, Seek};

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, codecs::bmp::BmpDecoder};

use crate::{
    model::{Cause, Failure},
    render::{original, renderer::RenderContext},
};

pub(crate) fn decode_bytes(ctx: &RenderContext<'_>, bytes: &[u8]) -> Result<DynamicImage, Failure> {
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format();
    decode(ctx, reader.map_err(original::unreadable)?)
}

/// Decodes a Windows bitmap that has no file header.
pub(crate) fn decode_dib(ctx: &RenderContext<'_>, bytes: &[u8]) -> Result<DynamicImage, Failure> {
    let mut decoder =
        BmpDecoder::new_without_file_header(Cursor::new(bytes)).map_err(to_failure)?;
    let mut limits = decoder_limits(ctx);
    limits.reserve(decoder.total_bytes()).and(decoder.set_limits(limits)).map_err(to_failure)?;
    DynamicImage::from_decoder(decoder).map_err(to_failure)
}

pub(crate) fn read_exif(file: &mut (impl BufRead + Seek)) -> Option<exif::Exif> {
    let result = exif::Reader::new().continue_on_error(true).read_from_container(file);
    result.or_else(|error| error.distill_partial_result(drop)).ok()
}

pub(crate) fn has_gps(exif: Option<&exif::Exif>) -> bool {
    exif.is_some_and(|exif| exif.fields().any(|field| field.tag == exif::Tag::GPSLatitude))
}

pub(crate) fn decode(
    ctx: &RenderContext<'_>,
    mut reader: ImageReader<impl BufRead + Seek>,
) -> Result<DynamicImage, Failure> {
    reader.limits(decoder_limits(ctx));
    reader.decode().map_err(to_failure)
}

fn decoder_limits(ctx: &RenderContext<'_>) -> image::Limits {
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(ctx.limits.render_memory_mb.saturating_mul(1 << 20) / 3);
    limits
}

fn to_failure(error: ImageError) -> Failure {
    match error {
        ImageError::Limits(_) => {
            Failure::new(Cause::TooLarge, "The picture does not fit in a renderer's memory.")
        }
        ImageError::IoError(error) => original::unreadable(error),
        error => original::damaged(error),
    }
}
