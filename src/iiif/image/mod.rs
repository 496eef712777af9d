//! Image API 3: parses and validates a request into a plan, and builds `info.json`.
//! Knows nothing of pixels, or of who may see them.

mod canonical;
pub(crate) mod info;
pub(crate) mod limits;
pub(crate) mod request;
mod resolve;
#[cfg(test)]
mod tests;

pub(crate) use canonical::canonical_path;
pub use canonical::level0_files;
pub(crate) use info::ImageInfo;
pub use info::{CONTEXT, PROFILE};
pub(crate) use limits::SizeLimits;
pub(crate) use request::{ImageRequest, ImageRequestError};

pub use crate::compat::iiif::image::*;
