//! The released names of `fonds::iiif::image`.

#[doc(hidden)]
pub use crate::iiif::image::info::ImageInfo as Info;
#[doc(hidden)]
pub use crate::iiif::image::limits::SizeLimits as Ceiling;
#[doc(hidden)]
pub use crate::iiif::image::request::ImageRequest as Request;
#[doc(hidden)]
pub use crate::iiif::image::request::ImageRequestError as Refusal;
use crate::{
    iiif::{
        auth::ProbeService,
        image::{ImageInfo, SizeLimits, canonical_path},
    },
    model::{Size, plan::Plan},
};

#[deprecated]
#[doc(hidden)]
pub fn canonical(plan: &Plan, image: Size, limits: SizeLimits) -> String {
    canonical_path(plan, image, limits)
}

impl SizeLimits {
    #[deprecated]
    #[doc(hidden)]
    pub fn admits(self, size: Size) -> bool {
        self.allows(size)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn max(self, region: Size) -> Size {
        self.max_size(region)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn fill(self, shape: Size) -> Size {
        self.max_upscaled_size(shape)
    }
}

impl<'a> ImageInfo<'a> {
    #[deprecated]
    #[doc(hidden)]
    pub fn guarded_by(self, probe: Option<ProbeService<'a>>) -> Self {
        self.with_probe_service(probe)
    }
}
