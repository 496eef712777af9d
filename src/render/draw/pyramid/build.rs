//! Builds every level of a pyramid in one pass over the rows, holding one band of tiles per level.

use std::{fs::File, os::unix::fs::FileExt};

use image::RgbImage;

use super::format::{Fidelity, INDEX_ENTRY_BYTES};
use crate::{
    model::{Failure, Size, Tile, TileGrid},
    render::raster::{RowReader, encode, unwritable},
};

pub fn build(rows: &mut dyn RowReader, fidelity: Fidelity, file: &File) -> Result<(), Failure> {
    let grid = TileGrid(rows.size());
    let index = vec![0; grid.tiles().count() * INDEX_ENTRY_BYTES as usize];
    let mut writer = TileWriter { file, grid, fidelity, end: index.len() as u64, index };
    let mut levels: Vec<LevelBuffer> =
        (0..grid.levels()).map(|level| LevelBuffer::new(grid, level)).collect();
    for _ in 0..grid.0.height {
        rows.read(levels[0].next_row())?;
        propagate_row(&mut levels, &mut writer)?;
    }
    file.write_all_at(&writer.index, 0).map_err(unwritable)
}

/// Handles the newest row of the first of `levels`: it may complete a row of the next smaller
/// level, and a band of tiles.
fn propagate_row(levels: &mut [LevelBuffer], writer: &mut TileWriter<'_>) -> Result<(), Failure> {
    let [level, smaller @ ..] = levels else { return Ok(()) };
    let is_last = level.rows == level.size.height;
    if let [next, ..] = smaller
        && (level.rows.is_multiple_of(2) || is_last)
    {
        let mut newest = level.band.rchunks_exact(level.size.width as usize * 3);
        let lower = newest.next().unwrap_or_default();
        let upper = newest.next().filter(|_| level.rows.is_multiple_of(2)).unwrap_or(lower);
        halve(upper, lower, next.next_row());
        propagate_row(smaller, writer)?;
    }
    if level.rows.is_multiple_of(TileGrid::TILE) || is_last {
        level.write_band(writer)?;
    }
    Ok(())
}

fn halve(upper: &[u8], lower: &[u8], into: &mut [u8]) {
    let mean = |a: u8, b: u8, c: u8, d: u8| {
        ((u16::from(a) + u16::from(b) + u16::from(c) + u16::from(d) + 2) / 4) as u8
    };
    let (upper, odd_upper) = upper.as_chunks::<6>();
    let (lower, odd_lower) = lower.as_chunks::<6>();
    let (pixels, _) = into.as_chunks_mut::<3>();
    for ((pixel, a), b) in pixels.iter_mut().zip(upper).zip(lower) {
        *pixel = [
            mean(a[0], a[3], b[0], b[3]),
            mean(a[1], a[4], b[1], b[4]),
            mean(a[2], a[5], b[2], b[5]),
        ];
    }
    if let Some(last) = pixels.get_mut(upper.len()) {
        *last = [0, 1, 2].map(|n| mean(odd_upper[n], odd_upper[n], odd_lower[n], odd_lower[n]));
    }
}

struct LevelBuffer {
    level: u32,
    size: Size,
    /// The rows that have not been written as tiles yet.
    band: Vec<u8>,
    /// How many rows it has received in all.
    rows: u32,
}

impl LevelBuffer {
    fn new(grid: TileGrid, level: u32) -> Self {
        let size = grid.level_size(level);
        let band = Size::new(size.width, size.height.min(TileGrid::TILE)).area() as usize * 3;
        Self { level, size, band: Vec::with_capacity(band), rows: 0 }
    }

    fn next_row(&mut self) -> &mut [u8] {
        let start = self.band.len();
        self.band.resize(start + self.size.width as usize * 3, 0);
        self.rows += 1;
        &mut self.band[start..]
    }

    fn write_band(&mut self, writer: &mut TileWriter<'_>) -> Result<(), Failure> {
        let level = self.level;
        let row = (self.rows - 1) / TileGrid::TILE;
        for column in 0..writer.grid.tile_counts(level).width {
            let tile = Tile { level, column, row };
            let Size { width, height } = writer.grid.tile_plan(tile).size;
            let left = (column * TileGrid::TILE) as usize * 3;
            let length = width as usize * 3;
            let mut picture = RgbImage::new(width, height);
            let rows = self.band.chunks_exact(self.size.width as usize * 3);
            for (to, from) in picture.chunks_exact_mut(length).zip(rows) {
                to.copy_from_slice(&from[left..left + length]);
            }
            writer.write(tile, &picture)?;
        }
        self.band.clear();
        Ok(())
    }
}

struct TileWriter<'a> {
    file: &'a File,
    grid: TileGrid,
    fidelity: Fidelity,
    index: Vec<u8>,
    end: u64,
}

impl TileWriter<'_> {
    fn write(&mut self, tile: Tile, picture: &RgbImage) -> Result<(), Failure> {
        let bytes = match self.fidelity {
            Fidelity::Lossy => encode::jpeg(picture, encode::QUALITY)?,
            Fidelity::Exact => encode::png(picture)?,
        };
        self.file.write_all_at(&bytes, self.end).map_err(unwritable)?;
        let entry = [self.end, bytes.len() as u64].map(u64::to_le_bytes);
        let offset = (self.grid.tile_index(tile) * INDEX_ENTRY_BYTES) as usize;
        self.index[offset..][..INDEX_ENTRY_BYTES as usize].copy_from_slice(entry.as_flattened());
        self.end += bytes.len() as u64;
        Ok(())
    }
}
