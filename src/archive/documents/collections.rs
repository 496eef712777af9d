//! The documents about the whole site: collections, and the activity stream.

use std::{collections::HashMap, ops::Range, sync::Arc};

use super::{Documents, permitted::site_key};
use crate::{
    access::Perspective,
    archive::error::Result,
    iiif::{
        activity::{Activity, PAGE, Page, Stream},
        presentation::{Hierarchy, Level, Setting},
    },
    model::Reference,
};

impl Documents {
    /// The references that `perspective` may know of, as a tree of their prefixes.
    pub async fn hierarchy(&self, perspective: Perspective) -> Result<Arc<Hierarchy>> {
        let key = site_key(self.views.clock().await?, perspective);
        let load = async {
            let references = self.views.visible_references(perspective).await?;
            Ok(Arc::new(Hierarchy::from_iter(references)))
        };
        self.hierarchies.get_or_insert_async(&key, load).await
    }

    pub(super) async fn build_collection(
        &self,
        setting: &Setting,
        reference: Option<&Reference>,
        section: Option<Range<u64>>,
        perspective: Perspective,
    ) -> Result<Option<Vec<u8>>> {
        let hierarchy = self.hierarchy(perspective).await?;
        let view = match reference {
            Some(reference) => self.views.view(reference, perspective.on(reference)).await?,
            None => None,
        };
        let parts = match &view {
            Some(view) => self.parts(view).await?,
            None => Arc::default(),
        };
        let children = hierarchy.below(reference);
        let collection =
            Level { reference, accession: view.as_deref(), parts: &parts.0, children, section };
        self.serialize_collection(setting, &collection, perspective).await
    }

    /// Loads the views of the accessions that it lists, for their labels.
    pub(in crate::archive) async fn serialize_collection(
        &self,
        setting: &Setting,
        collection: &Level<'_>,
        perspective: Perspective,
    ) -> Result<Option<Vec<u8>>> {
        let mut views = HashMap::new();
        for child in collection.listed(setting.site.collection_members) {
            if child.is_accession
                && let Some(view) =
                    self.views.view(&child.reference, perspective.on(&child.reference)).await?
            {
                views.insert(child.reference.clone(), view);
            }
        }
        Ok(setting.collection(collection, &views))
    }

    pub(super) async fn build_activity(&self, page: Option<u64>) -> Result<Option<Vec<u8>>> {
        let addresses = &self.configs.default_flavour().addresses;
        self.catalogue.record_expiries().await?;
        let total = self.catalogue.count_activities().await?;
        let Some(number) = page else {
            return Ok(Some(serde_json::to_vec(&Stream::new(addresses, total))?));
        };
        let rows = self.catalogue.activities(number.saturating_mul(PAGE).min(total), PAGE).await?;
        let activities =
            rows.iter().map(|row| Activity::new(addresses, &row.kind, &row.reference, row.at));
        let page = Page::new(addresses, number, total, activities.collect());
        Ok(page.as_ref().map(serde_json::to_vec).transpose()?)
    }
}
