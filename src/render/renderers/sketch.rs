//! Makes a master of a page that a program has printed to a PDF which is not kept.

use std::{fs::File, path::Path};

use image::RgbImage;

use super::original::unwritable;
use crate::{
    model::{Failure, Size, Still},
    render::{pdf::Document, pixels, renderer::Job},
};

/// The longest side of a picture that has no pixels of its own.
pub const SIDE: u32 = 2000;

/// The whole first page.
pub fn page(job: &Job<'_>, pdf: &Path) -> Result<Still, Failure> {
    draw(job, pdf, |page| [0, 0, page.width(), page.height()])
}

/// The part of the first page that has ink on it: clip art is printed small on a large sheet.
pub fn figure(job: &Job<'_>, pdf: &Path) -> Result<Still, Failure> {
    draw(job, pdf, |page| {
        let inked = page.enumerate_pixels().filter(|(_, _, pixel)| pixel.0 != [255; 3]);
        inked.fold([u32::MAX, u32::MAX, 0, 0], |[left, top, right, bottom], (x, y, _)| {
            [left.min(x), top.min(y), right.max(x + 1), bottom.max(y + 1)]
        })
    })
}

/// `frame` chooses the left, top, right and bottom edges on a thumbnail that is not blank.
fn draw(job: &Job<'_>, pdf: &Path, frame: fn(&RgbImage) -> [u32; 4]) -> Result<Still, Failure> {
    let document = Document::open(&File::open(pdf).map_err(unwritable)?, job.parts_dir)?;
    let cover = document.cover()?;
    let [left, top, right, bottom] = frame(&cover.thumbnail);
    let (width, height) = (right.saturating_sub(left), bottom.saturating_sub(top));
    let scale = (SIDE / width.max(height).max(1)).clamp(1, 40);
    let whole = Size::new(cover.thumbnail.width() * scale, cover.thumbnail.height() * scale);
    let part = Size::new(width * scale, height * scale);
    let picture = cover.page.draw(whole, (left * scale, top * scale), part)?;
    pixels::save_master(job.scratch, &picture.into())
}
