//! The released methods of `fonds::derive::images`.

use std::ops::Range;

use bytes::Bytes;

use crate::{
    images::{ImageError, ImageKey, ImageSpec, Images},
    model::{Artifact, Digest, plan::Rect},
    render::draw::ImageData,
};

impl Images {
    #[deprecated]
    #[doc(hidden)]
    pub fn remembered(&self, key: ImageKey) -> Option<Bytes> {
        self.cached_in_memory(key)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn boxes<E: From<ImageError>>(
        &self,
        image: &ImageSpec,
        ranges: &[Range<usize>],
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<Vec<Vec<Rect>>, E> {
        self.text_boxes(image, ranges, data).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn artifact(
        &self,
        image: &ImageSpec,
        artifact: Artifact,
    ) -> Result<ImageData, ImageError> {
        self.open_artifact(image, artifact).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn forget(&self, content: Digest) -> Result<(), ImageError> {
        self.purge_disk_cache(content).await
    }
}
