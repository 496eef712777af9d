//! Takes any region at any size from a pyramid, decoding only the tiles under it.

use std::{fs::File, io};

use image::{ImageFormat, RgbImage};
use mozjpeg::Decompress;

use super::{Fidelity, read};
use crate::{
    model::{
        Failure, Size,
        plan::{Grid, Plan, Rect, Tile},
    },
    render::raster::{
        Rows, guarded,
        reduce::{Window, resample},
        unreadable,
    },
};

pub fn cut(file: &File, grid: Grid, fidelity: Fidelity, plan: &Plan) -> Result<RgbImage, Failure> {
    let Plan { region, size, .. } = *plan;
    let is_sharp_enough = |&level: &u32| {
        let there = Grid(region.size()).level_size(level);
        there.width >= size.width && there.height >= size.height
    };
    let level = (0..grid.levels()).rev().find(is_sharp_enough).unwrap_or(0);

    let (x, y) = (region.x >> level, region.y >> level);
    let far = Grid(Size::new(region.x + region.width, region.y + region.height)).level_size(level);
    let part = Rect { x, y, width: far.width - x, height: far.height - y };
    let scaled = |pixels: u32| f64::from(pixels) / f64::from(1 << level);
    let (left, top) = (scaled(region.x).fract(), scaled(region.y).fract());
    let window = Window { left, top, width: scaled(region.width), height: scaled(region.height) };
    let mut rows = Part { file, grid, fidelity, level, part, y, band: Vec::new() };
    resample(&mut rows, window, size)
}

/// The rows of a rectangle of one level.
struct Part<'a> {
    file: &'a File,
    grid: Grid,
    fidelity: Fidelity,
    level: u32,
    part: Rect,
    y: u32,
    /// The tiles that row `y` runs through.
    band: Vec<RgbImage>,
}

impl Part<'_> {
    fn decode(&self, column: u32) -> Result<RgbImage, Failure> {
        let tile = Tile { level: self.level, column, row: self.y / Grid::TILE };
        let bytes = read(self.file, self.grid, tile).map_err(unreadable)?;
        let samples = match self.fidelity {
            Fidelity::Lossy => guarded(|| Decompress::new_mem(&bytes)?.rgb()?.read_scanlines())?,
            Fidelity::Exact => image::load_from_memory_with_format(&bytes, ImageFormat::Png)
                .map_err(|error| unreadable(io::Error::other(error)))?
                .into_bytes(),
        };
        let Size { width, height } = self.grid.plan(tile).size;
        let picture = RgbImage::from_raw(width, height, samples);
        picture.ok_or_else(|| unreadable(io::ErrorKind::InvalidData.into()))
    }
}

impl Rows for Part<'_> {
    fn size(&self) -> Size {
        self.part.size()
    }

    fn read(&mut self, mut row: &mut [u8]) -> Result<(), Failure> {
        let Rect { x, width, .. } = self.part;
        if self.band.is_empty() || self.y.is_multiple_of(Grid::TILE) {
            let columns = x / Grid::TILE..(x + width).div_ceil(Grid::TILE);
            self.band = columns.map(|column| self.decode(column)).collect::<Result<_, _>>()?;
        }
        let mut skipped = (x % Grid::TILE) as usize * 3;
        for tile in &self.band {
            let stride = tile.width() as usize * 3;
            let line = &tile.as_raw()[(self.y % Grid::TILE) as usize * stride..][skipped..stride];
            let (filled, rest) = row.split_at_mut(line.len().min(row.len()));
            filled.copy_from_slice(&line[..filled.len()]);
            (row, skipped) = (rest, 0);
        }
        self.y += 1;
        Ok(())
    }
}
