//! Divides a large accession or container into parts, each of which has a manifest of its own.

use std::sync::Arc;

use futures_util::TryStreamExt;

use super::{Documents, ManifestTree};
use crate::{
    access::View,
    archive::error::Result,
    iiif::presentation::{PartSplitter, Parts, is_divided},
    model::Entry,
};

impl Documents {
    /// Empty unless the accession is divided.
    pub async fn parts(&self, view: &Arc<View>) -> Result<Arc<Parts>> {
        self.parts_of(&ManifestTree::of_accession(view)).await
    }

    /// Empty unless the tree is divided.
    pub async fn parts_of(&self, tree: &ManifestTree) -> Result<Arc<Parts>> {
        let view = &tree.view;
        let (mut splitter, first) = match &tree.container {
            None if is_divided(view, self.site()) => (PartSplitter::new(view, self.site()), 0),
            Some(container) if container.members.is_divided => {
                (PartSplitter::for_container(self.site()), tree.top() + 1)
            }
            _ => return Ok(Arc::default()),
        };
        let divide = async move {
            let last = self.top_folder(tree).await?.entry.last;
            let mut windows = self.views.stream_tree(view, tree.top(), first..=last).await?;
            while let Some(entries) = windows.try_next().await? {
                entries.iter().for_each(|entry| splitter.push(entry));
            }
            Ok(Arc::new(splitter.finish()))
        };
        self.parts.get_or_insert_async(&(view.cache_key(), tree.top()), divide).await
    }

    /// The URL of the manifest in which a viewer should open `entry`: that of its accession or its
    /// container or, if that is divided, the part in which the entry starts.
    pub async fn manifest_url(&self, view: &Arc<View>, entry: &Entry) -> Result<String> {
        let tree = self.tree_with(view, entry).await?;
        let parts = self.parts_of(&tree).await?;
        let urls = &self.configs.default_flavour().addresses;
        Ok(tree.manifest_url(urls, parts.containing(entry.position)).to_string())
    }
}
