//! Makes every level of a pyramid in one pass over the rows, holding one band of tiles for each.

use std::{fs::File, os::unix::fs::FileExt};

use image::RgbImage;

use super::{ENTRY, Fidelity};
use crate::{
    model::{
        Failure, Size,
        plan::{Grid, Tile},
    },
    render::raster::{Rows, encode, unwritable},
};

pub fn build(rows: &mut dyn Rows, fidelity: Fidelity, into: &File) -> Result<(), Failure> {
    let grid = Grid(rows.size());
    let index = vec![0; grid.tiles().count() * ENTRY as usize];
    let mut file = Writer { into, grid, fidelity, end: index.len() as u64, index };
    let mut levels: Vec<Level> = (0..grid.levels()).map(|level| Level::new(grid, level)).collect();
    for _ in 0..grid.0.height {
        rows.read(levels[0].next_row())?;
        descend(&mut levels, &mut file)?;
    }
    into.write_all_at(&file.index, 0).map_err(unwritable)
}

/// Passes on what the newest row of the first of `levels` completes: a smaller row, a band of tiles.
fn descend(levels: &mut [Level], file: &mut Writer<'_>) -> Result<(), Failure> {
    let [level, smaller @ ..] = levels else { return Ok(()) };
    let is_last = level.rows == level.size.height;
    if let [next, ..] = smaller
        && (level.rows.is_multiple_of(2) || is_last)
    {
        let mut newest = level.band.rchunks_exact(level.size.width as usize * 3);
        let lower = newest.next().unwrap_or_default();
        let upper = newest.next().filter(|_| level.rows.is_multiple_of(2)).unwrap_or(lower);
        halve(upper, lower, next.next_row());
        descend(smaller, file)?;
    }
    if level.rows.is_multiple_of(Grid::TILE) || is_last {
        level.write_band(file)?;
    }
    Ok(())
}

fn halve(upper: &[u8], lower: &[u8], into: &mut [u8]) {
    let mean = |a: u8, b: u8, c: u8, d: u8| {
        ((u16::from(a) + u16::from(b) + u16::from(c) + u16::from(d) + 2) / 4) as u8
    };
    let ((upper, odd_upper), (lower, odd_lower)) = (upper.as_chunks::<6>(), lower.as_chunks::<6>());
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

struct Level {
    level: u32,
    size: Size,
    /// The rows that are in no tile yet.
    band: Vec<u8>,
    /// All that it has had.
    rows: u32,
}

impl Level {
    fn new(grid: Grid, level: u32) -> Self {
        let size = grid.level_size(level);
        let band = Size::new(size.width, size.height.min(Grid::TILE)).area() as usize * 3;
        Self { level, size, band: Vec::with_capacity(band), rows: 0 }
    }

    fn next_row(&mut self) -> &mut [u8] {
        let start = self.band.len();
        self.band.resize(start + self.size.width as usize * 3, 0);
        self.rows += 1;
        &mut self.band[start..]
    }

    fn write_band(&mut self, file: &mut Writer<'_>) -> Result<(), Failure> {
        let (level, row) = (self.level, (self.rows - 1) / Grid::TILE);
        for column in 0..file.grid.extent(level).width {
            let tile = Tile { level, column, row };
            let Size { width, height } = file.grid.plan(tile).size;
            let (left, length) = ((column * Grid::TILE) as usize * 3, width as usize * 3);
            let mut picture = RgbImage::new(width, height);
            let rows = self.band.chunks_exact(self.size.width as usize * 3);
            for (to, from) in picture.chunks_exact_mut(length).zip(rows) {
                to.copy_from_slice(&from[left..left + length]);
            }
            file.write(tile, &picture)?;
        }
        self.band.clear();
        Ok(())
    }
}

struct Writer<'a> {
    into: &'a File,
    grid: Grid,
    fidelity: Fidelity,
    index: Vec<u8>,
    end: u64,
}

impl Writer<'_> {
    fn write(&mut self, tile: Tile, picture: &RgbImage) -> Result<(), Failure> {
        let bytes = match self.fidelity {
            Fidelity::Lossy => encode::jpeg(picture, encode::QUALITY)?,
            Fidelity::Exact => encode::png(picture)?,
        };
        self.into.write_all_at(&bytes, self.end).map_err(unwritable)?;
        let entry = [self.end, bytes.len() as u64].map(u64::to_le_bytes);
        let at = (self.grid.number(tile) * ENTRY) as usize;
        self.index[at..][..ENTRY as usize].copy_from_slice(entry.as_flattened());
        self.end += bytes.len() as u64;
        Ok(())
    }
}
