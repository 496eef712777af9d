//! The largest image that the server returns, and what `max` means within that limit.

use crate::{
    config::Limits,
    model::{ImageEncoding, Size},
};

/// `area` is `maxArea` in `info.json`, and `side` is `maxWidth` and `maxHeight`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SizeLimits {
    pub area: u64,
    pub side: u32,
}

impl SizeLimits {
    /// Raises the configured limit if it would reject an image that a manifest links to.
    pub fn new(limits: &Limits) -> Self {
        let painted = Size::new(Size::PAINTED, Size::PAINTED).area();
        Self { area: limits.image_area.max(painted), side: ImageEncoding::Jpeg.max_side() }
    }

    pub(crate) fn allows(self, size: Size) -> bool {
        size.area() <= self.area && size.width.max(size.height) <= self.side
    }

    /// What `max` means for a region.
    pub(crate) fn max_size(self, region: Size) -> Size {
        if self.allows(region) { region } else { self.max_upscaled_size(region) }
    }

    /// What `^max` means: the largest allowed size with the aspect ratio of `shape`.
    pub(crate) fn max_upscaled_size(self, shape: Size) -> Size {
        let long = shape.width.max(shape.height);
        let short = shape.width.min(shape.height);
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
