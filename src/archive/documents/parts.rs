//! Divides a large accession into parts, each of which has a manifest of its own.

use std::sync::Arc;

use futures_util::TryStreamExt;

use super::Documents;
use crate::{
    access::View,
    archive::error::Result,
    iiif::presentation::{PartSplitter, Parts, is_divided},
    model::Entry,
};

impl Documents {
    /// Empty unless the accession is divided.
    pub async fn parts(&self, view: &Arc<View>) -> Result<Arc<Parts>> {
        if !is_divided(view, self.site()) {
            return Ok(Arc::default());
        }
        let divide = async {
            let root = self.views.root(view).await?;
            let mut splitter = PartSplitter::new(view, self.site());
            let mut windows = self.views.stream_tree(view, 0..=root.entry.last);
            while let Some(entries) = windows.try_next().await? {
                entries.iter().for_each(|entry| splitter.push(entry));
            }
            Ok(Arc::new(splitter.finish()))
        };
        self.parts.get_or_insert_async(&view.cache_key(), divide).await
    }

    /// The URL of the manifest in which a viewer should open `entry`: the accession's or, if
    /// that is divided, the part in which the entry starts.
    pub async fn manifest_url(&self, view: &Arc<View>, entry: &Entry) -> Result<String> {
        let urls = &self.configs.default_flavour().addresses;
        Ok(match self.parts(view).await?.containing(entry.position) {
            Some(part) => urls.part(part.first).to_string(),
            None => urls.manifest(&view.accession.reference).to_string(),
        })
    }
}
