//! The documents about the whole site: collections, and the stream of changes.

use std::{collections::HashMap, ops::Range, sync::Arc};

use anyhow::Result;

use super::publication::site_state;
use crate::{
    access::Perspective,
    archive::Archive,
    iiif::{
        activity::{Activity, PAGE, Page, Stream},
        presentation::{Hierarchy, Level, Setting},
    },
    model::Reference,
};

impl Archive {
    /// The references of all that `perspective` may know of.
    pub(crate) async fn known_hierarchy(&self, perspective: Perspective) -> Result<Arc<Hierarchy>> {
        let key = site_state(self.clock().await?, perspective);
        let load =
            async { Ok(Arc::new(Hierarchy::from_iter(self.known_references(perspective).await?))) };
        self.presentations.hierarchies.get_or_insert_async(&key, load).await
    }

    pub(super) async fn collection(
        &self,
        setting: &Setting,
        reference: Option<&Reference>,
        section: Option<Range<u64>>,
        perspective: Perspective,
    ) -> Result<Option<Vec<u8>>> {
        let hierarchy = self.known_hierarchy(perspective).await?;
        let own = match reference {
            Some(reference) => self.view(reference, perspective.on(reference)).await?,
            None => None,
        };
        let parts = match &own {
            Some(view) => self.parts(view).await?,
            None => Arc::default(),
        };
        let (accession, children) = (own.as_deref(), hierarchy.below(reference));
        let level = Level { reference, accession, parts: &parts.0, children, section };
        self.level(setting, &level, perspective).await
    }

    pub(super) async fn level(
        &self,
        setting: &Setting,
        level: &Level<'_>,
        perspective: Perspective,
    ) -> Result<Option<Vec<u8>>> {
        let mut views = HashMap::new();
        for child in level.listed(setting.site.collection_members) {
            if child.is_accession
                && let Some(view) =
                    self.view(&child.reference, perspective.on(&child.reference)).await?
            {
                views.insert(child.reference.clone(), view);
            }
        }
        Ok(setting.collection(level, &views))
    }

    pub(super) async fn activity(&self, page: Option<u64>) -> Result<Option<Vec<u8>>> {
        let addresses = &self.presentations.usual.addresses;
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
