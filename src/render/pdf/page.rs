//! Draws a PDF page.

use image::RgbImage;
use pdfium_render::prelude::{PdfBitmap, PdfBitmapFormat, PdfRenderConfig};

use crate::model::{Cause, Failure, Size};

/// Must be dropped before its document.
pub struct PdfPage {
    pub(super) page: pdfium_render::prelude::PdfPage<'static>,
    pub size: Size,
}

impl PdfPage {
    /// Scales the page to `page_size`, and draws the region of `size` at `origin`, with annotations
    /// and form fields.
    pub fn draw(
        &self,
        page_size: Size,
        origin: (u32, u32),
        size: Size,
    ) -> Result<RgbImage, Failure> {
        let too_large =
            || Failure::new(Cause::TooLarge, "PDFium cannot draw the page at this size.");
        let to_i32 = |pixels: u32| i32::try_from(pixels).map_err(|_| too_large());
        let config = PdfRenderConfig::new()
            .set_fixed_size(to_i32(page_size.width)?, to_i32(page_size.height)?)
            .set_origin(-to_i32(origin.0)?, -to_i32(origin.1)?)
            .clear_before_rendering(false)
            .set_reverse_byte_order(false);
        let mut samples = vec![255; size.area() as usize * 4];
        let (width, height) = (to_i32(size.width)?, to_i32(size.height)?);
        PdfBitmap::from_bytes(width, height, PdfBitmapFormat::BGRx, &mut samples)
            .and_then(|mut bitmap| self.page.render_into_bitmap_with_config(&mut bitmap, &config))
            .map_err(|_| too_large())?;

        let mut picture = RgbImage::new(size.width, size.height);
        let bgrx = samples.as_chunks::<4>().0;
        for (pixel, &[blue, green, red, _]) in picture.as_chunks_mut::<3>().0.iter_mut().zip(bgrx) {
            *pixel = [red, green, blue];
        }
        Ok(picture)
    }
}
