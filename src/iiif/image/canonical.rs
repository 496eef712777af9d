//! Plans as URL paths: the canonical form, and the files of a level 0 service on a static host.

use super::{info::level0_sizes, limits::SizeLimits};
use crate::model::{ImagePlan, Quality, Rect, Size, TileGrid};

/// The canonical path of `plan`, relative to the service's URL. `^` is percent-encoded.
pub(crate) fn canonical_path(plan: &ImagePlan, image: Size, limits: SizeLimits) -> String {
    let region = plan.region.size();
    let Size { width, height } = plan.size;
    let size = match width > region.width || height > region.height {
        false if plan.size == limits.max_size(region) => "max".to_owned(),
        false => format!("{width},{height}"),
        true if plan.size == limits.max_upscaled_size(region) => "%5Emax".to_owned(),
        true => format!("%5E{width},{height}"),
    };
    request_path(plan, image, &size)
}

fn request_path(plan: &ImagePlan, image: Size, size: &str) -> String {
    let Rect { x, y, width, height } = plan.region;
    let region = match plan.region == Rect::whole(image) {
        true => "full".to_owned(),
        false => format!("{x},{y},{width},{height}"),
    };
    let mirror = if plan.rotation.mirrored { "!" } else { "" };
    let quality = if plan.quality == Quality::Color { "default" } else { plan.quality.as_str() };
    format!("{region}/{size}/{mirror}{}/{quality}.{}", plan.rotation.degrees(), plan.encoding)
}

/// Each file that [`ImageInfo::level0`](super::Info::level0) or a manifest advertises, once:
/// its path relative to the service's URL, and the plan that renders it.
pub fn level0_files(image: Size, limits: SizeLimits) -> Vec<(String, ImagePlan)> {
    let grid = TileGrid(image);
    let in_manifests = [image.thumbnail(), image.fit_within(Size::PAINTED)];
    let full_images =
        level0_sizes(image).chain(in_manifests).map(|size| ImagePlan::whole(image, size));
    let plans = full_images.chain(grid.tiles().map(|tile| grid.tile_plan(tile)));
    let with_numeric_size = |plan: ImagePlan| {
        (request_path(&plan, image, &format!("{},{}", plan.size.width, plan.size.height)), plan)
    };
    let mut files: Vec<_> = plans.map(with_numeric_size).collect();
    let max = ImagePlan::whole(image, limits.max_size(image));
    files.push((request_path(&max, image, "max"), max));
    files.sort_by(|a, b| a.0.cmp(&b.0));
    files.dedup();
    files
}
