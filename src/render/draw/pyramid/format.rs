//! The pyramid's file format: an index with the offset and length of each tile, then the tiles.

use std::{fs::File, io, os::unix::fs::FileExt};

use serde::{Deserialize, Serialize};

use crate::model::{ImageEncoding, ImagePlan, Tile, TileGrid};

/// One tile's offset and length, each a little-endian `u64`.
pub(super) const INDEX_ENTRY_BYTES: u64 = 16;
/// No tile is larger, even one that PNG could not compress.
const MAX_TILE_BYTES: u64 = 4 * (TileGrid::TILE as u64).pow(2);

/// How the tiles are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Fidelity {
    /// As JPEG.
    Lossy,
    /// As PNG.
    Exact,
}

impl Fidelity {
    /// A request for a lossless format gets the source's exact pixels.
    pub(crate) fn for_plan(grid: TileGrid, plan: &ImagePlan) -> Self {
        let is_lossy = matches!(plan.encoding, ImageEncoding::Jpeg | ImageEncoding::Pdf);
        if is_lossy && grid.levels() > 1 { Self::Lossy } else { Self::Exact }
    }

    /// The tile whose stored bytes answer `plan` as they are, if there is one.
    pub(crate) fn matching_tile(self, grid: TileGrid, plan: &ImagePlan) -> Option<Tile> {
        let encoding = if self == Self::Lossy { ImageEncoding::Jpeg } else { ImageEncoding::Png };
        grid.matching_tile(plan)
            .filter(|&tile| ImagePlan { encoding, ..grid.tile_plan(tile) } == *plan)
    }
}

/// Reads a tile's stored bytes. This runs in the server, on a file that a child wrote, so the index
/// is not trusted.
pub(crate) fn read_tile(pyramid: &File, grid: TileGrid, tile: Tile) -> io::Result<Vec<u8>> {
    let mut entry = [[0; 8]; 2];
    pyramid.read_exact_at(entry.as_flattened_mut(), grid.tile_index(tile) * INDEX_ENTRY_BYTES)?;
    let [offset, length] = entry.map(u64::from_le_bytes);
    if !(1..=MAX_TILE_BYTES).contains(&length) {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "the pyramid is damaged"));
    }
    let mut bytes = vec![0; length as usize];
    pyramid.read_exact_at(&mut bytes, offset)?;
    Ok(bytes)
}
