//! `fonds::derive::draw`.

use image::RgbImage;

pub use crate::render::draw::{ImageData as Material, ImageSource as Source, Rasteriser as Easel};
use crate::{
    model::{Failure, plan::Plan},
    render::{draw::rotate_and_encode, raster::Raster},
};

impl Easel<'_> {
    #[deprecated]
    #[doc(hidden)]
    pub fn raster(
        &self,
        source: &Source,
        from: &Material,
        side: Option<u32>,
    ) -> Result<Raster, Failure> {
        self.open_raster(source, from, side)
    }
}

#[deprecated]
#[doc(hidden)]
pub fn finish(picture: RgbImage, plan: &Plan) -> Result<Vec<u8>, Failure> {
    rotate_and_encode(picture, plan)
}

pub mod pyramid {
    use std::{fs::File, io};

    pub use crate::render::draw::pyramid::{Fidelity, build, cut};
    use crate::{
        model::plan::{Grid, Plan, Tile},
        render::draw::pyramid::read_tile,
    };

    impl Fidelity {
        #[deprecated]
        #[doc(hidden)]
        pub fn needed(grid: Grid, plan: &Plan) -> Self {
            Self::for_plan(grid, plan)
        }

        #[deprecated]
        #[doc(hidden)]
        pub fn verbatim(self, grid: Grid, plan: &Plan) -> Option<Tile> {
            self.matching_tile(grid, plan)
        }
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn read(pyramid: &File, grid: Grid, tile: Tile) -> io::Result<Vec<u8>> {
        read_tile(pyramid, grid, tile)
    }
}
