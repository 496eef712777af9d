//! What the staff pages filter and count: the latest version, cached in memory as sets of
//! positions. It changes nothing; `decisions` does.
//!
//! A filter is then bitmap arithmetic. Its count is exact, its cost hardly grows with the
//! accession, and an ingest has no database index to maintain for it.

mod containers;
mod content_facts;
mod facts;
mod filter;
mod findings;
mod index;
mod matching;
mod messages;
mod overview;
mod policy_sets;
mod position_set;
mod publish_preview;
mod readings;

use std::sync::Arc;

pub(crate) use containers::PartlyMatched;
pub(crate) use content_facts::ContentFacts;
pub use facts::VersionFacts;
pub use filter::{ChangeFilter, Filter, FindingFilter, ProblemFilter};
pub(crate) use filter::{Location, MailFilter, Selection, Subset};
pub(crate) use findings::FindingStatus;
pub use index::ReviewIndex;
pub(crate) use overview::AccessCounts;
pub use overview::{AccessionOverview, ChartBar};
pub use position_set::PositionSet;
pub use publish_preview::PublishPreview;
use quick_cache::{Weighter, sync::Cache};
pub(crate) use readings::FileInspection;

use self::{
    index::{FactsKey, LoadedFacts, ReviewMarks},
    policy_sets::PolicySets,
};
use super::{error::Result, mail::Mail, screening::ScreeningRules, views::Views};
use crate::{
    access::{Decision, PositionRanges, Scope, View},
    catalogue::Catalogue,
    model::{Digest, Position, RawPath, Record, Reference, VersionId},
};

pub(crate) struct Review {
    catalogue: Catalogue,
    views: Arc<Views>,
    mail: Arc<Mail>,
    rules: Arc<ScreeningRules>,
    facts: Cache<FactsKey, LoadedFacts, ReviewWeighter>,
    /// By the view's cache key.
    policies: Cache<String, Arc<PolicySets>>,
    marks: Cache<VersionId, Arc<ReviewMarks>>,
    /// The entries that have a word, or a word with this prefix.
    words: Cache<(FactsKey, String, bool), Arc<PositionSet>, ReviewWeighter>,
    /// The files that were added and those that were changed, from one version to another.
    differences: Cache<[VersionId; 2], Arc<[PositionSet; 2]>>,
}

#[derive(Clone)]
struct ReviewWeighter;

impl Weighter<FactsKey, LoadedFacts> for ReviewWeighter {
    /// Capped, so that even the largest version is cached and not read again for every page.
    fn weight(&self, _: &FactsKey, facts: &LoadedFacts) -> u64 {
        1000 + facts.entries.last.len().min(1_000_000) as u64
    }
}

impl<K> Weighter<K, Arc<PositionSet>> for ReviewWeighter {
    fn weight(&self, _: &K, set: &Arc<PositionSet>) -> u64 {
        1000 + set.size_in_bytes()
    }
}

impl Review {
    pub(super) fn new(
        catalogue: &Catalogue,
        views: &Arc<Views>,
        mail: &Arc<Mail>,
        rules: &Arc<ScreeningRules>,
    ) -> Self {
        Self {
            catalogue: catalogue.clone(),
            views: Arc::clone(views),
            mail: Arc::clone(mail),
            rules: Arc::clone(rules),
            facts: Cache::with_weighter(32, 2_500_000, ReviewWeighter),
            policies: Cache::new(32),
            marks: Cache::new(32),
            words: Cache::with_weighter(32, 16 << 20, ReviewWeighter),
            differences: Cache::new(32),
        }
    }

    pub async fn index(&self, reference: &Reference) -> Result<ReviewIndex> {
        let view = self.views.staff_view(reference).await?;
        let (facts, marks) = tokio::join!(self.load_facts(view.version.id), self.load_marks(&view));
        let convert = async {
            let scope = Scope { hidden: PositionRanges::default(), ..view.scope.clone() };
            let dates = self.catalogue.views().described_dates(&scope, &view.descriptions).await?;
            Result::<_>::Ok(Arc::new(PolicySets::new(&view.policy, dates)))
        };
        let policy = self.policies.get_or_insert_async(&view.cache_key(), convert).await?;
        Ok(ReviewIndex::new(view, policy, facts?, marks?))
    }

    pub(super) async fn content_facts(&self, view: &View) -> Result<Arc<ContentFacts>> {
        Ok(self.load_facts(view.version.id).await?.content)
    }

    async fn load_facts(&self, version: VersionId) -> Result<LoadedFacts> {
        let (screened_at, rules) =
            tokio::join!(self.catalogue.screenings().last_completed_at(), self.rules.current());
        let rules = rules?;
        let key = (version, screened_at?, rules.revision);
        let load = async {
            let (entries, content) = VersionFacts::query(&self.catalogue, version, &rules).await?;
            Ok(LoadedFacts { key, entries: entries.into(), content: content.into(), rules })
        };
        self.facts.get_or_insert_async(&key, load).await
    }

    /// The entries at `positions`, listed or not, in tree order.
    pub async fn records_at(&self, view: &View, positions: &[Position]) -> Result<Vec<Record>> {
        Ok(self.catalogue.entries().at_positions(view.version.id, positions).await?)
    }

    /// As [`Self::records_at`], but only each entry's position, path and digest.
    pub async fn paths_at(
        &self,
        view: &View,
        positions: &[Position],
    ) -> Result<Vec<(Position, RawPath, Option<Digest>)>> {
        Ok(self.catalogue.entries().paths_at(view.version.id, positions).await?)
    }

    /// Reads only the new acts, unless one is an undo, or an older act has committed since.
    async fn load_marks(&self, view: &View) -> Result<Arc<ReviewMarks>> {
        let accession = view.accession.id;
        let version = view.version.id;
        let cached = self.marks.get(&version).unwrap_or_default();
        let log = self.catalogue.act_history().count(accession, cached.log.newest).await?;
        if log.total == cached.log.total {
            return Ok(cached);
        }
        let has_only_grown = cached.log.total + log.gained == log.total;
        let mut marks = if has_only_grown { (*cached).clone() } else { ReviewMarks::default() };
        for (position, decision) in
            self.catalogue.decisions().review_marks(accession, version, marks.log.newest).await?
        {
            match decision {
                Decision::Dismissed { kinds, .. } => {
                    for kind in kinds {
                        marks.dismissed.entry(kind).or_default().insert(position);
                    }
                }
                _ => marks.reviewed.insert(position),
            }
        }
        let marks = Arc::new(ReviewMarks { log, ..marks });
        self.marks.insert(version, Arc::clone(&marks));
        Ok(marks)
    }
}
