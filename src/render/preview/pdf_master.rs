//! Makes a master from the first page of a temporary PDF that a program has printed.

use std::{fs::File, path::Path};

use image::RgbImage;

use super::artifacts;
use crate::{
    model::{Failure, Size, Still},
    render::{original::unwritable, pdf::PdfDocument, renderer::RenderContext},
};

/// The longest side of the master of a vector picture.
pub(crate) const VECTOR_SIDE: u32 = 2000;

/// Draws the whole page.
pub(crate) fn from_page(ctx: &RenderContext<'_>, pdf: &Path) -> Result<Still, Failure> {
    draw(ctx, pdf, |page| [0, 0, page.width(), page.height()])
}

/// Crops the page to what is drawn on it: clip art is printed small on a large page.
pub(crate) fn from_figure(ctx: &RenderContext<'_>, pdf: &Path) -> Result<Still, Failure> {
    draw(ctx, pdf, |page| {
        let non_white = page.enumerate_pixels().filter(|(_, _, pixel)| pixel.0 != [255; 3]);
        non_white.fold([u32::MAX, u32::MAX, 0, 0], |[left, top, right, bottom], (x, y, _)| {
            [left.min(x), top.min(y), right.max(x + 1), bottom.max(y + 1)]
        })
    })
}

/// `bounds` chooses the left, top, right and bottom edges on a thumbnail that is not blank.
fn draw(
    ctx: &RenderContext<'_>,
    pdf: &Path,
    bounds: fn(&RgbImage) -> [u32; 4],
) -> Result<Still, Failure> {
    let document = PdfDocument::open(&File::open(pdf).map_err(unwritable)?, ctx.parts_dir)?;
    let cover = document.cover()?;
    let [left, top, right, bottom] = bounds(&cover.thumbnail);
    let (width, height) = (right.saturating_sub(left), bottom.saturating_sub(top));
    let scale = (VECTOR_SIDE / width.max(height).max(1)).clamp(1, 40);
    let page_size = Size::new(cover.thumbnail.width() * scale, cover.thumbnail.height() * scale);
    let size = Size::new(width * scale, height * scale);
    let picture = cover.page.draw(page_size, (left * scale, top * scale), size)?;
    artifacts::save_master(ctx.scratch, &picture.into())
}
