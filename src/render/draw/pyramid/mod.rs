//! A picture as the tiles of its [`Grid`], in one file: first the offset and length of each tile,
//! then the tiles. They are stored as viewers ask for them, so most requests decode nothing.

mod build;
mod cut;

use std::{fs::File, io, os::unix::fs::FileExt};

pub use build::build;
pub use cut::cut;
use serde::{Deserialize, Serialize};

use crate::model::plan::{Encoding, Grid, Plan, Tile};

/// An offset and a length.
const ENTRY: u64 = 16;
/// No tile is larger, even one that PNG could not compress.
const LARGEST_TILE: u64 = 4 * (Grid::TILE as u64).pow(2);

/// How the tiles are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Fidelity {
    /// As JPEG.
    Lossy,
    /// As PNG.
    Exact,
}

impl Fidelity {
    /// Whoever asks for a lossless format gets the source's own pixels.
    pub fn needed(grid: Grid, plan: &Plan) -> Self {
        let is_lossy = matches!(plan.encoding, Encoding::Jpeg | Encoding::Pdf);
        if is_lossy && grid.levels() > 1 { Self::Lossy } else { Self::Exact }
    }

    /// The tile whose stored bytes are the whole answer to `plan`, if there is one.
    pub fn verbatim(self, grid: Grid, plan: &Plan) -> Option<Tile> {
        let encoding = if self == Self::Lossy { Encoding::Jpeg } else { Encoding::Png };
        grid.tile(plan).filter(|&tile| Plan { encoding, ..grid.plan(tile) } == *plan)
    }
}

/// The stored bytes of a tile. The server itself calls this, on a file that a child wrote.
pub fn read(pyramid: &File, grid: Grid, tile: Tile) -> io::Result<Vec<u8>> {
    let mut entry = [[0; 8]; 2];
    pyramid.read_exact_at(entry.as_flattened_mut(), grid.number(tile) * ENTRY)?;
    let [at, length] = entry.map(u64::from_le_bytes);
    if !(1..=LARGEST_TILE).contains(&length) {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "the pyramid is damaged"));
    }
    let mut bytes = vec![0; length as usize];
    pyramid.read_exact_at(&mut bytes, at)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use image::{Rgb, RgbImage, imageops};

    use super::*;
    use crate::{
        model::{Size, plan::Rect},
        render::raster::Raster,
    };

    #[test]
    fn a_region_across_tiles_has_the_very_pixels_of_the_source_and_each_level_their_average() {
        let picture =
            RgbImage::from_fn(1027, 515, |x, y| Rgb([x as u8, y as u8, (x / 256 * 50) as u8]));
        let (grid, file) = (Grid(Size::new(1027, 515)), tempfile::tempfile().unwrap());
        build(&mut Raster::of(picture.clone()), Fidelity::Exact, &file).unwrap();

        let region = Rect { x: 500, y: 505, width: 527, height: 10 };
        let part = cut(&file, grid, Fidelity::Exact, &Plan::plain(region, region.size())).unwrap();
        assert!(part == imageops::crop_imm(&picture, 500, 505, 527, 10).to_image());

        let top = read(&file, grid, Tile { level: 2, column: 0, row: 0 }).unwrap();
        let top = image::load_from_memory(&top).unwrap().into_rgb8();
        assert_eq!(top.dimensions(), (257, 129));
        assert_eq!([top[(10, 20)], top[(256, 128)]], [Rgb([42, 82, 0]), Rgb([2, 2, 200])]);
    }
}
