//! The lists of accessions, for the public's home page and the staff's.

use std::{collections::HashMap, sync::Arc};

use chrono::Utc;

use super::Browse;
use crate::{
    access::{CallerViewpoint, Viewpoint},
    archive::{accessions::AccessionSummary, error::Result},
    catalogue::AccessionDetails,
    model::{Description, EntryId, Event, RawPath, Reference, natural_key, tokenizer},
};

/// The accessions that somebody may know of, in natural order, each with its description.
pub type Holdings = Vec<(Reference, Description)>;

/// An accession in the staff's list.
pub(crate) struct AccessionRow {
    pub summary: AccessionSummary,
    pub title: String,
    pub last_event: Option<Event>,
    pub can_be_ingested: bool,
}

impl Browse {
    pub async fn holdings(&self, viewpoint: CallerViewpoint) -> Result<Arc<Holdings>> {
        let key = (self.views.clock().await?, viewpoint, Utc::now().date_naive());
        self.holdings.get_or_insert_async(&key, self.load_holdings(viewpoint)).await
    }

    /// Up to `limit` accessions whose references follow `after`. Each word of `search` must start a
    /// word of the reference, or of a title that `viewpoint` may see.
    pub async fn accession_rows(
        &self,
        viewpoint: Viewpoint,
        search: &str,
        after: Option<&Reference>,
        limit: usize,
    ) -> Result<Vec<AccessionRow>> {
        let all = self.holdings(Viewpoint::STAFF.into()).await?;
        let visible = self.holdings(viewpoint.into()).await?;
        let titles: HashMap<_, _> =
            visible.iter().map(|(reference, it)| (reference, &it.title)).collect();
        let split =
            |text: &str| tokenizer::split_words(text).map(|word| word.folded).collect::<Vec<_>>();
        let prefixes = split(search);
        let matches_search = |reference: &Reference| {
            let title = titles.get(reference).into_iter().flat_map(|title| title.values());
            let words: Vec<_> = title.chain([reference.as_str()]).flat_map(split).collect();
            prefixes.iter().all(|prefix| words.iter().any(|word| word.starts_with(prefix)))
        };
        let mut references: Vec<_> = all
            .iter()
            .map(|(reference, _)| reference)
            .filter(|&it| Some(it) > after && (prefixes.is_empty() || matches_search(it)))
            .collect();
        references.sort_unstable();
        references.truncate(limit);
        let mut events: HashMap<_, _> =
            self.catalogue.event_log().newest_of_each(&references).await?.into_iter().collect();
        let row = |details: AccessionDetails| AccessionRow {
            title: titles
                .get(&details.accession.reference)
                .map(|title| title.best_match(&["en"]).join("; "))
                .unwrap_or_default(),
            last_event: events.remove(&details.accession.reference),
            can_be_ingested: self.accessions.can_ingest_again(&details.latest),
            summary: self.accessions.summarise(details),
        };
        Ok(self
            .catalogue
            .accessions()
            .details_of_each(&references)
            .await?
            .into_iter()
            .map(row)
            .collect())
    }

    async fn load_holdings(&self, viewpoint: CallerViewpoint) -> Result<Arc<Holdings>> {
        let mut references = self.views.visible_references(viewpoint).await?;
        references.sort_by_cached_key(|reference| natural_key(reference.as_str().as_bytes()));
        let names: Vec<_> = references.iter().map(Reference::as_str).collect();
        let roots: Vec<_> =
            references.iter().map(|it| EntryId::new(it, &RawPath::root())).collect();
        let mut by_root: HashMap<EntryId, Description> = HashMap::new();
        for (root, description) in self
            .catalogue
            .descriptions()
            .root_descriptions(&names, &roots, viewpoint.default.drafts)
            .await?
        {
            by_root.entry(root).or_default().overlay(description);
        }
        if let Some(root) = viewpoint.previewed
            && let Some((view, _)) = self.views.find_entry(root, viewpoint).await?
        {
            by_root.insert(root, view.description(root).cloned().unwrap_or_default());
        }
        let descriptions = roots.iter().map(|root| by_root.remove(root).unwrap_or_default());
        Ok(Arc::new(references.into_iter().zip(descriptions).collect()))
    }
}
