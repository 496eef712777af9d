//! Cuts any region at any size from a pyramid, decoding only the tiles that it overlaps.

use std::{fs::File, io};

use image::{ImageFormat, RgbImage};
use mozjpeg::Decompress;

use super::format::{Fidelity, read_tile};
use crate::{
    model::{Failure, ImagePlan, Rect, Size, Tile, TileGrid},
    render::raster::{CropBox, RowReader, catch_libjpeg, resample, unreadable},
};

pub fn cut(
    file: &File,
    grid: TileGrid,
    fidelity: Fidelity,
    plan: &ImagePlan,
) -> Result<RgbImage, Failure> {
    let ImagePlan { region, size, .. } = *plan;
    let is_sharp_enough = |&level: &u32| {
        let scaled_size = TileGrid(region.size()).level_size(level);
        scaled_size.width >= size.width && scaled_size.height >= size.height
    };
    let level = (0..grid.levels()).rev().find(is_sharp_enough).unwrap_or(0);

    let (x, y) = (region.x >> level, region.y >> level);
    let far_corner =
        TileGrid(Size::new(region.x + region.width, region.y + region.height)).level_size(level);
    let rect = Rect { x, y, width: far_corner.width - x, height: far_corner.height - y };
    let scaled = |pixels: u32| f64::from(pixels) / f64::from(1 << level);
    let (left, top) = (scaled(region.x).fract(), scaled(region.y).fract());
    let crop = CropBox { left, top, width: scaled(region.width), height: scaled(region.height) };
    let mut rows = RegionRows { file, grid, fidelity, level, rect, y, band: Vec::new() };
    resample(&mut rows, crop, size)
}

/// The rows of one rectangle in one level.
struct RegionRows<'a> {
    file: &'a File,
    grid: TileGrid,
    fidelity: Fidelity,
    level: u32,
    rect: Rect,
    y: u32,
    /// The decoded tiles that row `y` passes through.
    band: Vec<RgbImage>,
}

impl RegionRows<'_> {
    fn decode(&self, column: u32) -> Result<RgbImage, Failure> {
        let tile = Tile { level: self.level, column, row: self.y / TileGrid::TILE };
        let bytes = read_tile(self.file, self.grid, tile).map_err(unreadable)?;
        let samples = match self.fidelity {
            Fidelity::Lossy => {
                catch_libjpeg(|| Decompress::new_mem(&bytes)?.rgb()?.read_scanlines())?
            }
            Fidelity::Exact => image::load_from_memory_with_format(&bytes, ImageFormat::Png)
                .map_err(|error| unreadable(io::Error::other(error)))?
                .into_bytes(),
        };
        let Size { width, height } = self.grid.tile_plan(tile).size;
        let picture = RgbImage::from_raw(width, height, samples);
        picture.ok_or_else(|| unreadable(io::ErrorKind::InvalidData.into()))
    }
}

impl RowReader for RegionRows<'_> {
    fn size(&self) -> Size {
        self.rect.size()
    }

    fn read(&mut self, mut row: &mut [u8]) -> Result<(), Failure> {
        let Rect { x, width, .. } = self.rect;
        if self.band.is_empty() || self.y.is_multiple_of(TileGrid::TILE) {
            let columns = x / TileGrid::TILE..(x + width).div_ceil(TileGrid::TILE);
            self.band = columns.map(|column| self.decode(column)).collect::<Result<_, _>>()?;
        }
        let mut skipped = (x % TileGrid::TILE) as usize * 3;
        for tile in &self.band {
            let stride = tile.width() as usize * 3;
            let line =
                &tile.as_raw()[(self.y % TileGrid::TILE) as usize * stride..][skipped..stride];
            let (filled, rest) = row.split_at_mut(line.len().min(row.len()));
            filled.copy_from_slice(&line[..filled.len()]);
            (row, skipped) = (rest, 0);
        }
        self.y += 1;
        Ok(())
    }
}
