//! Resolves a parsed request against one image's size and the server's limits, into a plan.

use super::{
    limits::SizeLimits,
    request::{ImageRequest, ImageRequestError, RegionParameter, SizeParameter, invalid},
};
use crate::model::{ImagePlan, Rect, Size};

/// How many times the area limit a rotated image may cover. Rotation enlarges the bounding box:
/// a square's doubles at most, but a thin strip's grows without bound.
const MAX_ROTATED_AREA_FACTOR: u64 = 3;

impl ImageRequest {
    /// Validates the request completely, before any pixel is allocated.
    pub fn plan(&self, image: Size, limits: SizeLimits) -> Result<ImagePlan, ImageRequestError> {
        let region = self.resolve_region(image)?;
        let size = self.resolve_size(region.size(), limits)?;
        let rotated = self.rotation.bounds(size);
        if rotated.area() > limits.area.saturating_mul(MAX_ROTATED_AREA_FACTOR) {
            return Err(invalid("rotation", "the turned picture would be too large; ask for less"));
        }
        if rotated.width.max(rotated.height) > self.encoding.max_side() {
            return Err(ImageRequestError::BeyondFormat(self.encoding));
        }
        let Self { rotation, quality, encoding, .. } = *self;
        Ok(ImagePlan { region, size, rotation, quality, encoding })
    }

    fn resolve_region(&self, image: Size) -> Result<Rect, ImageRequestError> {
        let Size { width, height } = image;
        let requested = match self.region {
            RegionParameter::Full => Rect::whole(image),
            RegionParameter::Square => {
                let side = width.min(height);
                Rect { x: (width - side) / 2, y: (height - side) / 2, width: side, height: side }
            }
            RegionParameter::Pixels(requested) => requested,
            RegionParameter::Percent([left, top, percent_width, percent_height]) => {
                let (x, width) = percent_to_pixels(left, percent_width, width);
                let (y, height) = percent_to_pixels(top, percent_height, height);
                Rect { x, y, width, height }
            }
        };
        if requested.size().area() == 0 {
            return Err(invalid("region", "its width or height is zero"));
        }
        if requested.x >= width || requested.y >= height {
            return Err(invalid("region", format!("it lies outside the {width} × {height} image")));
        }
        let width = requested.width.min(width - requested.x);
        let height = requested.height.min(height - requested.y);
        Ok(Rect { width, height, ..requested })
    }

    fn resolve_size(&self, region: Size, limits: SizeLimits) -> Result<Size, ImageRequestError> {
        let Size { width, height } = region;
        let by_width = |to| Size::new(to, scale_side(height, to, width));
        let by_height = |to| Size::new(scale_side(width, to, height), to);
        let size = match self.scale {
            SizeParameter::Max if self.allows_upscaling => limits.max_upscaled_size(region),
            SizeParameter::Max => limits.max_size(region),
            SizeParameter::Width(to) => by_width(to),
            SizeParameter::Height(to) => by_height(to),
            SizeParameter::Exact(size) => size,
            SizeParameter::Percent(percent) => {
                let scaled = |side: u32| (f64::from(side) * percent / 100.0).round() as u32;
                // The short side stays at least one pixel unless the long side rounds to zero.
                let minimum = scaled(width.max(height)).min(1);
                Size::new(scaled(width).max(minimum), scaled(height).max(minimum))
            }
            SizeParameter::Confined(mut to) => {
                // Without `^`, the result is "as large as possible but not larger than the region".
                if !self.allows_upscaling {
                    to = Size::new(to.width.min(width), to.height.min(height));
                }
                let is_wider =
                    Size::new(width, to.height).area() > Size::new(to.width, height).area();
                if is_wider { by_width(to.width) } else { by_height(to.height) }
            }
        };
        let is_upscaled = size.width > width
            || size.height > height
            || matches!(self.scale, SizeParameter::Percent(percent) if percent > 100.0);
        if size.area() == 0 {
            Err(invalid("size", "it comes to less than one pixel"))
        } else if is_upscaled && !self.allows_upscaling {
            let reason = format!("it is larger than the {width} × {height} region, which needs ^");
            Err(invalid("size", reason))
        } else if limits.allows(size) {
            Ok(size)
        } else if let SizeParameter::Confined(_) = self.scale {
            let largest = limits.max_upscaled_size(region);
            Ok(Size::new(largest.width.min(size.width), largest.height.min(size.height)))
        } else {
            let SizeLimits { area, side } = limits;
            Err(invalid("size", format!("it is more than {area} pixels, or {side} on a side")))
        }
    }
}

/// Converts a start and length from percent of `side` to pixels. The two edges are rounded, not
/// the length, so that adjacent regions meet. A non-empty region in the image keeps one pixel.
fn percent_to_pixels(start: f64, length: f64, side: u32) -> (u32, u32) {
    let edge = |percent: f64| (f64::from(side) * percent / 100.0).round() as u32;
    let first = if start < 100.0 { edge(start).min(side - 1) } else { side };
    (first, edge(start + length).saturating_sub(first).max(u32::from(length > 0.0)))
}

/// `side` scaled by `to / from`, rounded, and at least 1.
fn scale_side(side: u32, to: u32, from: u32) -> u32 {
    let scaled = (u64::from(side) * u64::from(to) + u64::from(from) / 2) / u64::from(from);
    u32::try_from(scaled).unwrap_or(u32::MAX).max(1)
}
