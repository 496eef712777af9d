//! Identifies one image, and derives the cache keys of what is made from it.

use serde::Serialize;

use super::key::ImageKey;
use crate::{
    model::{Digest, ImagePlan, Size},
    render::draw::ImageSource,
};

/// Everything that determines an image's pixels.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ImageSpec {
    /// The digest of the original, so that a changed file never hits the cache of the old one.
    pub content: Digest,
    pub source: ImageSource,
    pub size: Size,
}

impl ImageSpec {
    /// The key of the picture that `plan` draws.
    pub fn key(&self, plan: &ImagePlan) -> ImageKey {
        self.key_for(plan)
    }

    /// The key of the image itself, whatever is made from it.
    pub(super) fn image_key(&self) -> ImageKey {
        self.key_for(())
    }

    pub(super) fn key_for(&self, parameters: impl Serialize) -> ImageKey {
        ImageKey::new(self.content, (&self.source, self.size, parameters))
    }
}
