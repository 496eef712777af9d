//! A picture as the tiles of its [`TileGrid`](crate::model::TileGrid), in one file. Tiles are stored
//! as viewers request them, so most requests decode nothing.

mod build;
mod cut;
mod format;

pub use build::build;
pub use cut::cut;
pub use format::Fidelity;
pub(crate) use format::read_tile;

#[cfg(test)]
mod tests {
    use image::{Rgb, RgbImage, imageops};

    use super::*;
    use crate::{
        model::{ImagePlan, Rect, Size, Tile, TileGrid},
        render::raster::Raster,
    };

    #[test]
    fn a_region_across_tiles_matches_the_source_and_smaller_levels_are_averaged() {
        let picture =
            RgbImage::from_fn(1027, 515, |x, y| Rgb([x as u8, y as u8, (x / 256 * 50) as u8]));
        let grid = TileGrid(Size::new(1027, 515));
        let file = tempfile::tempfile().unwrap();
        build(&mut Raster::from_image(picture.clone()), Fidelity::Exact, &file).unwrap();

        let region = Rect { x: 500, y: 505, width: 527, height: 10 };
        let cropped =
            cut(&file, grid, Fidelity::Exact, &ImagePlan::jpeg(region, region.size())).unwrap();
        assert!(cropped == imageops::crop_imm(&picture, 500, 505, 527, 10).to_image());

        let top = read_tile(&file, grid, Tile { level: 2, column: 0, row: 0 }).unwrap();
        let top = image::load_from_memory(&top).unwrap().into_rgb8();
        assert_eq!(top.dimensions(), (257, 129));
        assert_eq!([top[(10, 20)], top[(256, 128)]], [Rgb([42, 82, 0]), Rgb([2, 2, 200])]);
    }
}
