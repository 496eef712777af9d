//! What the staff pages filter and count: the latest version, cached in memory as sets of
//! positions. It changes nothing; `decisions` does.
//!
//! A filter is then bitmap arithmetic. Its count is exact, its cost hardly grows with the
//! accession, and an ingest has no database index to maintain for it.

mod facts;
mod filter;
mod index;
mod matching;
mod overview;
mod policy_sets;
mod position_set;
mod publish_preview;

use std::{collections::BTreeMap, sync::Arc};

pub use facts::VersionFacts;
pub use filter::{ChangeFilter, Filter, FindingFilter, ProblemFilter};
pub(crate) use filter::{Selection, Subset};
pub use index::ReviewIndex;
pub use overview::{AccessionOverview, ChartBar};
pub use position_set::PositionSet;
pub use publish_preview::PublishPreview;
use quick_cache::{Weighter, sync::Cache};

use self::{
    index::{FactsKey, ReviewMarks},
    policy_sets::PolicySets,
};
use super::{error::Result, views::Views};
use crate::{
    access::{Decision, View},
    catalogue::Catalogue,
    config::AppConfig,
    model::{Digest, Position, RawPath, Record, Reference, VersionId},
    screen,
    screen::Finding,
};

/// A file's finding, and whether staff have dismissed it.
#[derive(Debug, Clone, serde::Serialize, utoipa::ToSchema)]
#[schema(as = Judged)]
pub struct FindingStatus {
    #[serde(flatten)]
    pub finding: Finding,
    pub dismissed: bool,
}

pub(crate) struct Review {
    catalogue: Catalogue,
    views: Arc<Views>,
    /// Identifies the configured screening patterns.
    patterns_hash: i64,
    facts: Cache<FactsKey, Arc<VersionFacts>, ReviewWeighter>,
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

impl Weighter<FactsKey, Arc<VersionFacts>> for ReviewWeighter {
    /// Capped, so that even the largest version is cached and not read again for every page.
    fn weight(&self, _: &FactsKey, facts: &Arc<VersionFacts>) -> u64 {
        1000 + facts.last.len().min(1_000_000) as u64
    }
}

impl<K> Weighter<K, Arc<PositionSet>> for ReviewWeighter {
    fn weight(&self, _: &K, set: &Arc<PositionSet>) -> u64 {
        1000 + set.size_in_bytes()
    }
}

impl Review {
    pub(super) fn new(config: &AppConfig, catalogue: &Catalogue, views: &Arc<Views>) -> Self {
        Self {
            catalogue: catalogue.clone(),
            views: Arc::clone(views),
            patterns_hash: screen::fingerprint(&config.screening),
            facts: Cache::with_weighter(32, 2_500_000, ReviewWeighter),
            policies: Cache::new(32),
            marks: Cache::new(32),
            words: Cache::with_weighter(32, 16 << 20, ReviewWeighter),
            differences: Cache::new(32),
        }
    }

    pub async fn index(&self, reference: &Reference) -> Result<ReviewIndex> {
        let view = self.views.staff_view(reference).await?;
        let version = view.version.id;
        let (screened_at, marks) =
            tokio::join!(self.catalogue.screenings().last_completed_at(), self.load_marks(&view));
        let key = (version, screened_at?);
        let marks = marks?;
        let load = async {
            VersionFacts::query(&self.catalogue, version, self.patterns_hash).await.map(Arc::new)
        };
        let facts = self.facts.get_or_insert_async(&key, load).await?;
        let convert = async { Result::<_>::Ok(Arc::new(PolicySets::new(&view.policy))) };
        let policy = self.policies.get_or_insert_async(&view.cache_key(), convert).await?;
        Ok(ReviewIndex::new(view, policy, facts, key, marks))
    }

    /// The findings of those entries at `positions` that have any.
    pub async fn findings(
        &self,
        index: &ReviewIndex,
        positions: &[Position],
    ) -> Result<BTreeMap<Position, Vec<FindingStatus>>> {
        let has_any = |&at: &Position| index.facts.findings.values().any(|set| set.contains(at));
        let positions: Vec<_> = positions.iter().copied().filter(has_any).collect();
        let rows =
            self.catalogue.findings().at_positions(index.view.version.id, &positions).await?;
        let with_status = |(position, findings): (Position, Vec<Finding>)| {
            let statuses = findings.into_iter().map(|finding| FindingStatus {
                dismissed: index.is_dismissed(&finding.kind, position),
                finding,
            });
            (position, statuses.collect())
        };
        Ok(rows.into_iter().map(with_status).collect())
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
