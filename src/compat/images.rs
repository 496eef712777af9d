//! The released methods of `fonds::derive::images`.

use std::ops::Range;

use bytes::Bytes;

use crate::{
    config::Config,
    images::{ImageError, ImageKey, ImageSpec, Images},
    model::{Artifact, Digest, ImagePlan, plan::Rect},
    render::draw::ImageData,
    store::Store,
};

impl Images {
    #[deprecated]
    #[doc(hidden)]
    pub fn new(config: &Config, store: Store) -> Self {
        Self::from_config(&config.to_live(), store)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn draw<E: From<ImageError>>(
        &self,
        image: &ImageSpec,
        plan: &ImagePlan,
        data: impl Future<Output = Result<ImageData, E>>,
    ) -> Result<Bytes, E> {
        let body = self.picture(image, plan, data).await?;
        Ok(body.into_bytes().await?)
    }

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
