//! Scales rows to a size, holding little more than the result in memory.

use fast_image_resize::{
    FilterType, ResizeAlg, ResizeOptions, Resizer,
    images::{TypedImage, TypedImageRef},
    pixels::U8x3,
};
use image::RgbImage;

use super::{failure::damaged, rows::RowReader};
use crate::model::{Failure, Size};

/// A rectangle within some rows, in fractional pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CropBox {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

/// Averages blocks of pixels down to at least twice `size`, then finishes with a sharp filter.
pub fn resample(rows: &mut dyn RowReader, crop: CropBox, size: Size) -> Result<RgbImage, Failure> {
    let block = |from: f64, to: u32| ((from / f64::from(to) / 2.0) as u32).clamp(1, 4096);
    let block = Size::new(block(crop.width, size.width), block(crop.height, size.height));
    let source = average_blocks(rows, block)?;

    let (block_width, block_height) = (f64::from(block.width), f64::from(block.height));
    let (left, top) = (crop.left / block_width, crop.top / block_height);
    let width = (crop.width / block_width).min(f64::from(source.width()) - left);
    let height = (crop.height / block_height).min(f64::from(source.height()) - top);
    if source.dimensions() == (size.width, size.height) && (left, top) == (0.0, 0.0) {
        return Ok(source);
    }

    let filter = ResizeAlg::Convolution(FilterType::CatmullRom);
    let options = ResizeOptions::new().resize_alg(filter).crop(left, top, width, height);
    let mut result = RgbImage::new(size.width, size.height);
    let from = TypedImageRef::<U8x3>::from_buffer(source.width(), source.height(), &source);
    let to = TypedImage::<U8x3>::from_buffer(size.width, size.height, &mut result);
    let from = from.map_err(damaged)?;
    let mut to = to.map_err(damaged)?;
    Resizer::new().resize_typed(&from, &mut to, &options).map_err(damaged)?;
    Ok(result)
}

fn average_blocks(rows: &mut dyn RowReader, block: Size) -> Result<RgbImage, Failure> {
    let Size { width, height } = rows.size();
    let mut result = RgbImage::new(width.div_ceil(block.width), height.div_ceil(block.height));
    let stride = result.width() as usize * 3;
    if block.area() == 1 {
        result.chunks_exact_mut(stride).try_for_each(|row| rows.read(row))?;
        return Ok(result);
    }

    let mut row = vec![0; width as usize * 3];
    let mut sums = vec![0_u32; row.len()];
    for (averages, top) in
        result.chunks_exact_mut(stride).zip((0..height).step_by(block.height as usize))
    {
        let block_rows = block.height.min(height - top);
        sums.fill(0);
        for _ in 0..block_rows {
            rows.read(&mut row)?;
            sums.iter_mut().zip(&row).for_each(|(sum, &value)| *sum += u32::from(value));
        }
        let blocks = sums.as_chunks::<3>().0.chunks(block.width as usize);
        for (pixel, columns) in averages.as_chunks_mut::<3>().0.iter_mut().zip(blocks) {
            let count = columns.len() as u32 * block_rows;
            let add = |a: [u32; 3], b: &[u32; 3]| [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
            *pixel = columns.iter().fold([count / 2; 3], add).map(|sum| (sum / count) as u8);
        }
    }
    Ok(result)
}
