//! The arithmetic that turns a request into a plan for one image, within the server's limits.

use super::request::{Refusal, Region, Request, Scale, wrong};
use crate::{
    config::Limits,
    model::{
        Size,
        plan::{Encoding, Plan, Rect},
    },
};

/// Turning a picture adds corners: a square doubles, but a thin strip grows without bound.
const TURNED_GROWTH: u64 = 3;

/// The largest answer: `maxArea`, and `maxWidth` and `maxHeight`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ceiling {
    pub area: u64,
    pub side: u32,
}

impl Ceiling {
    /// Never so low that it would refuse a picture that a manifest names.
    pub fn new(limits: &Limits) -> Self {
        let painted = Size::new(Size::PAINTED, Size::PAINTED).area();
        Self { area: limits.image_area.max(painted), side: Encoding::Jpeg.longest_side() }
    }

    pub fn admits(self, size: Size) -> bool {
        size.area() <= self.area && size.width.max(size.height) <= self.side
    }

    /// What `max` means for a region.
    pub fn max(self, region: Size) -> Size {
        if self.admits(region) { region } else { self.fill(region) }
    }

    /// What `^max` means: the largest size in the proportions of `shape`.
    pub fn fill(self, shape: Size) -> Size {
        let (long, short) = (shape.width.max(shape.height), shape.width.min(shape.height));
        let by_area = (u128::from(self.area) * u128::from(long) / u128::from(short)).isqrt();
        let length = by_area.min(self.side.into()).min(self.area.into()) as u32;
        let breadth = ((u64::from(length) * u64::from(short) / u64::from(long)) as u32).max(1);
        if shape.width >= shape.height {
            Size::new(length, breadth)
        } else {
            Size::new(breadth, length)
        }
    }
}

impl Request {
    /// Decides everything that can be wrong with a request, before any pixel is allocated.
    pub fn plan(&self, image: Size, ceiling: Ceiling) -> Result<Plan, Refusal> {
        let region = self.region_of(image)?;
        let size = self.size_of(region.size(), ceiling)?;
        let turned = self.rotation.bounds(size);
        if turned.area() > ceiling.area.saturating_mul(TURNED_GROWTH) {
            return Err(wrong("rotation", "the turned picture would be too large; ask for less"));
        }
        if turned.width.max(turned.height) > self.encoding.longest_side() {
            return Err(Refusal::BeyondFormat(self.encoding));
        }
        let Self { rotation, quality, encoding, .. } = *self;
        Ok(Plan { region, size, rotation, quality, encoding })
    }

    fn region_of(&self, image: Size) -> Result<Rect, Refusal> {
        let Size { width, height } = image;
        let asked = match self.region {
            Region::Full => Rect::whole(image),
            Region::Square => {
                let side = width.min(height);
                Rect { x: (width - side) / 2, y: (height - side) / 2, width: side, height: side }
            }
            Region::Pixels(asked) => asked,
            Region::Percent([left, top, across, down]) => {
                let ((x, width), (y, height)) =
                    (share(left, across, width), share(top, down, height));
                Rect { x, y, width, height }
            }
        };
        if asked.size().area() == 0 {
            return Err(wrong("region", "its width or height is zero"));
        }
        if asked.x >= width || asked.y >= height {
            return Err(wrong("region", format!("it lies outside the {width} × {height} image")));
        }
        let (width, height) =
            (asked.width.min(width - asked.x), asked.height.min(height - asked.y));
        Ok(Rect { width, height, ..asked })
    }

    fn size_of(&self, region: Size, ceiling: Ceiling) -> Result<Size, Refusal> {
        let Size { width, height } = region;
        let by_width = |to| Size::new(to, in_proportion(height, to, width));
        let by_height = |to| Size::new(in_proportion(width, to, height), to);
        let size = match self.scale {
            Scale::Max if self.may_enlarge => ceiling.fill(region),
            Scale::Max => ceiling.max(region),
            Scale::Width(to) => by_width(to),
            Scale::Height(to) => by_height(to),
            Scale::Exact(size) => size,
            Scale::Percent(percent) => {
                let scaled = |side: u32| (f64::from(side) * percent / 100.0).round() as u32;
                // A thin picture keeps one pixel across for as long as it has any length.
                let least = scaled(width.max(height)).min(1);
                Size::new(scaled(width).max(least), scaled(height).max(least))
            }
            Scale::Confined(to) => {
                let is_wider =
                    Size::new(width, to.height).area() > Size::new(to.width, height).area();
                if is_wider { by_width(to.width) } else { by_height(to.height) }
            }
        };
        let is_enlarged = size.width > width
            || size.height > height
            || matches!(self.scale, Scale::Percent(percent) if percent > 100.0);
        if size.area() == 0 {
            Err(wrong("size", "it comes to less than one pixel"))
        } else if is_enlarged && !self.may_enlarge {
            let reason = format!("it is larger than the {width} × {height} region, which needs ^");
            Err(wrong("size", reason))
        } else if ceiling.admits(size) {
            Ok(size)
        } else if let Scale::Confined(_) = self.scale {
            let most = ceiling.fill(region);
            Ok(Size::new(most.width.min(size.width), most.height.min(size.height)))
        } else {
            let Ceiling { area, side } = ceiling;
            Err(wrong("size", format!("it is more than {area} pixels, or {side} on a side")))
        }
    }
}

/// The start and length, in pixels, of a part of `side`. Its two edges are rounded, so that
/// neighbouring parts meet, and a part that is inside and not empty keeps a pixel.
fn share(start: f64, length: f64, side: u32) -> (u32, u32) {
    let edge = |percent: f64| (f64::from(side) * percent / 100.0).round() as u32;
    let first = if start < 100.0 { edge(start).min(side - 1) } else { side };
    (first, edge(start + length).saturating_sub(first).max(u32::from(length > 0.0)))
}

/// `side` scaled by `to / from`, rounded, and at least 1.
fn in_proportion(side: u32, to: u32, from: u32) -> u32 {
    let scaled = (u64::from(side) * u64::from(to) + u64::from(from) / 2) / u64::from(from);
    u32::try_from(scaled).unwrap_or(u32::MAX).max(1)
}
