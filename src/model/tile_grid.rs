//! The tile pyramid of an image.

use super::{ImagePlan, Rect, Size};

/// The tiles of an image of this size. Level 0 is the image, each further level halves the one
/// before, and the last fits one tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TileGrid(pub Size);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tile {
    pub level: u32,
    pub column: u32,
    pub row: u32,
}

impl TileGrid {
    pub const TILE: u32 = 512;

    pub fn levels(self) -> u32 {
        let tiles = self.0.width.max(self.0.height).div_ceil(Self::TILE);
        tiles.next_power_of_two().ilog2() + 1
    }

    /// Rounded up, as viewers do.
    pub fn level_size(self, level: u32) -> Size {
        Size::new(self.0.width.div_ceil(1 << level), self.0.height.div_ceil(1 << level))
    }

    /// How many tiles a level has across and down.
    pub(crate) fn tile_counts(self, level: u32) -> Size {
        let Size { width, height } = self.level_size(level);
        Size::new(width.div_ceil(Self::TILE), height.div_ceil(Self::TILE))
    }

    /// Every tile, by level, then row, then column.
    pub fn tiles(self) -> impl Iterator<Item = Tile> {
        (0..self.levels()).flat_map(move |level| {
            let Size { width: columns, height: rows } = self.tile_counts(level);
            (0..rows)
                .flat_map(move |row| (0..columns).map(move |column| Tile { level, column, row }))
        })
    }

    /// A tile's index in [`Self::tiles`].
    pub(crate) fn tile_index(self, tile: Tile) -> u64 {
        let before: u64 = (0..tile.level).map(|level| self.tile_counts(level).area()).sum();
        let columns = u64::from(self.tile_counts(tile.level).width);
        before + u64::from(tile.row) * columns + u64::from(tile.column)
    }

    /// The plan that a viewer requests to get a tile.
    pub(crate) fn tile_plan(self, Tile { level, column, row }: Tile) -> ImagePlan {
        let span = Self::TILE.saturating_mul(1 << level);
        let x = column * span;
        let y = row * span;
        let width = span.min(self.0.width - x);
        let height = span.min(self.0.height - y);
        let region = Rect { x, y, width, height };
        ImagePlan::jpeg(region, Self(region.size()).level_size(level))
    }

    /// The tile that has exactly the region and size of `plan`, if any has.
    pub(crate) fn matching_tile(self, plan: &ImagePlan) -> Option<Tile> {
        let tile_at_origin = |level: u32| {
            let index = |pixel: u32| (pixel >> level) / Self::TILE;
            Tile { level, column: index(plan.region.x), row: index(plan.region.y) }
        };
        (0..self.levels()).map(tile_at_origin).find(|&tile| {
            let candidate = self.tile_plan(tile);
            (candidate.region, candidate.size) == (plan.region, plan.size)
        })
    }
}
