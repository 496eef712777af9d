//! The one spelling of each plan, and the files that stand in for a server on a static host.

use super::{Ceiling, info::level0_sizes};
use crate::model::{
    Size,
    plan::{Grid, Plan, Quality, Rect},
};

/// What follows the service's address and a slash. `^` is percent-encoded, as a URI needs.
pub fn canonical(plan: &Plan, image: Size, ceiling: Ceiling) -> String {
    let (region, Size { width, height }) = (plan.region.size(), plan.size);
    let size = match width > region.width || height > region.height {
        false if plan.size == ceiling.max(region) => "max".to_owned(),
        false => format!("{width},{height}"),
        true if plan.size == ceiling.fill(region) => "%5Emax".to_owned(),
        true => format!("%5E{width},{height}"),
    };
    path(plan, image, &size)
}

fn path(plan: &Plan, image: Size, size: &str) -> String {
    let Rect { x, y, width, height } = plan.region;
    let region = match plan.region == Rect::whole(image) {
        true => "full".to_owned(),
        false => format!("{x},{y},{width},{height}"),
    };
    let mirror = if plan.rotation.mirrored { "!" } else { "" };
    let quality = if plan.quality == Quality::Color { "default" } else { plan.quality.as_str() };
    format!("{region}/{size}/{mirror}{}/{quality}.{}", plan.rotation.degrees(), plan.encoding)
}

/// Each file that [`Info::level0`](super::Info::level0) or a manifest promises, once: its path
/// below the service's address, and how to draw it.
pub fn level0_files(image: Size, ceiling: Ceiling) -> Vec<(String, Plan)> {
    let grid = Grid(image);
    let named = [image.thumbnail(), image.within(Size::PAINTED)];
    let wholes = level0_sizes(image).chain(named).map(|size| Plan::whole(image, size));
    let plans = wholes.chain(grid.tiles().map(|tile| grid.plan(tile)));
    let by_numbers = |plan: Plan| {
        (path(&plan, image, &format!("{},{}", plan.size.width, plan.size.height)), plan)
    };
    let mut files: Vec<_> = plans.map(by_numbers).collect();
    let max = Plan::whole(image, ceiling.max(image));
    files.push((path(&max, image, "max"), max));
    files.sort_by(|a, b| a.0.cmp(&b.0));
    files.dedup();
    files
}
