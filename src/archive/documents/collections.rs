//! The documents about the whole site: collections, and the activity stream.

use std::{collections::HashMap, ops::Range, sync::Arc};

use super::{Documents, permitted::site_key};
use crate::{
    access::CallerViewpoint,
    archive::error::Result,
    iiif::{
        change_discovery::{Activity, ActivityPage, ActivityStream, PAGE_SIZE},
        presentation::{CollectionLevel, Hierarchy, PresentationConfig},
    },
    model::Reference,
};

impl Documents {
    /// The references that `viewpoint` may know of, as a tree of their prefixes.
    pub async fn hierarchy(&self, viewpoint: CallerViewpoint) -> Result<Arc<Hierarchy>> {
        let key = site_key(self.views.clock().await?, viewpoint);
        let load = async {
            let references = self.views.visible_references(viewpoint).await?;
            Ok(Arc::new(Hierarchy::from_iter(references)))
        };
        self.hierarchies.get_or_insert_async(&key, load).await
    }

    pub(super) async fn build_collection(
        &self,
        config: &PresentationConfig,
        reference: Option<&Reference>,
        section: Option<Range<u64>>,
        viewpoint: CallerViewpoint,
    ) -> Result<Option<Vec<u8>>> {
        let hierarchy = self.hierarchy(viewpoint).await?;
        let view = match reference {
            Some(reference) => {
                self.views.view(reference, viewpoint.for_accession(reference)).await?
            }
            None => None,
        };
        let parts = match &view {
            Some(view) => self.parts(view).await?,
            None => Arc::default(),
        };
        let children = hierarchy.children(reference);
        let collection = CollectionLevel {
            reference,
            accession: view.as_deref(),
            parts: &parts.0,
            children,
            section,
        };
        self.serialize_collection(config, &collection, viewpoint).await
    }

    /// Loads the views of the accessions that it lists, for their labels.
    pub(in crate::archive) async fn serialize_collection(
        &self,
        config: &PresentationConfig,
        collection: &CollectionLevel<'_>,
        viewpoint: CallerViewpoint,
    ) -> Result<Option<Vec<u8>>> {
        let mut views = HashMap::new();
        for child in collection.listed_children(config.site.collection_members) {
            if child.is_accession
                && let Some(view) = self
                    .views
                    .view(&child.reference, viewpoint.for_accession(&child.reference))
                    .await?
            {
                views.insert(child.reference.clone(), view);
            }
        }
        Ok(config.collection(collection, &views))
    }

    pub(super) async fn build_activity(&self, page: Option<u64>) -> Result<Option<Vec<u8>>> {
        let urls = &self.configs.default_flavour().addresses;
        self.catalogue.activity_log().record_scheduled_changes().await?;
        let total = self.catalogue.activity_log().count().await?;
        let Some(number) = page else {
            return Ok(Some(serde_json::to_vec(&ActivityStream::new(urls, total))?));
        };
        let rows = self
            .catalogue
            .activity_log()
            .list(number.saturating_mul(PAGE_SIZE).min(total), PAGE_SIZE)
            .await?;
        let activities =
            rows.iter().map(|row| Activity::new(urls, &row.kind, &row.reference, row.at));
        let page = ActivityPage::new(urls, number, total, activities.collect());
        Ok(page.as_ref().map(serde_json::to_vec).transpose()?)
    }
}
