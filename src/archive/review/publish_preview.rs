//! What publishing the latest version would change for the public.

use std::sync::Arc;

use super::{Review, filter::search_words, index::ReviewIndex, position_set::PositionSet};
use crate::{
    access::{View, Viewpoint},
    archive::error::Result,
    model::{Position, RawPath},
};

/// How many of the removed files are named.
const MAX_NAMED: usize = 20;

/// Numbers of files. What is closed or left out is in no count.
#[derive(Debug, Clone, Default)]
pub struct PublishPreview {
    /// Among the source's own files, as is `changed`. The rest count members too.
    pub added: u64,
    pub changed: u64,
    pub removed: u64,
    pub first_removed: Vec<RawPath>,
    /// Among the files whose content anybody could then see, as is `unscreened`.
    pub unreviewed: u64,
    pub unscreened: u64,
}

/// The files that the public has now and would lose.
pub(crate) struct GoneFiles {
    /// The published version, as the public sees it.
    pub view: Arc<View>,
    pub positions: Vec<Position>,
}

impl Review {
    pub async fn publish_preview(&self, index: &ReviewIndex) -> Result<PublishPreview> {
        let shown = &index.shown() - &index.content.members;
        let readable = index.readable();
        let [added, changed] = &*self.added_and_changed(index).await?;
        let mut preview = PublishPreview {
            added: (&shown & added).count(),
            changed: (&shown & changed).count(),
            unreviewed: (&readable & &index.unreviewed).count(),
            unscreened: (&readable - &index.facts.screened).count(),
            ..PublishPreview::default()
        };
        if let Some(GoneFiles { view, positions }) = self.gone_files(index, None).await? {
            preview.removed = positions.len() as u64;
            let first = self.paths_at(&view, &positions[..positions.len().min(MAX_NAMED)]).await?;
            preview.first_removed = first.into_iter().map(|(_, path, _)| path).collect();
        }
        Ok(preview)
    }

    /// Only those with all the words of `search` in their name or text. `None` if the public has
    /// the latest version, or none.
    pub async fn gone_files(
        &self,
        index: &ReviewIndex,
        search: Option<&str>,
    ) -> Result<Option<GoneFiles>> {
        let latest = index.view.version.id;
        let public = self.views.view(&index.view.accession.reference, Viewpoint::PUBLIC).await?;
        let Some(view) = public.filter(|public| public.version.id != latest) else {
            return Ok(None);
        };
        let mut positions =
            self.catalogue.version_diffs().removed_files(&view.scope, latest).await?;
        for (word, is_prefix) in search_words(search)? {
            if !positions.is_empty() {
                let matches = self
                    .catalogue
                    .text_search()
                    .unscoped_entries_with_word(view.version.id, &word, is_prefix)
                    .await?;
                let matches = PositionSet::from_iter(matches);
                positions.retain(|&position| matches.contains(position));
            }
        }
        Ok(Some(GoneFiles { view, positions }))
    }
}
