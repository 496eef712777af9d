//! The latest version as staff work through it, held in memory as sets of positions.
//!
//! A filter is then arithmetic on bits: its count is exact, its cost hardly grows with the
//! accession, and an ingest has no index to keep up for it.

mod facts;
mod filter;
mod overview;
mod selection;
mod set;

use std::{collections::BTreeMap, sync::Arc};

use anyhow::Result;
use chrono::{DateTime, Utc};
pub use facts::Facts;
pub use filter::{Filter, Flag, Since, Trouble};
pub use overview::{Bar, Outlook, Overview};
use quick_cache::{Weighter, sync::Cache};
pub(crate) use selection::{Among, GoneFiles, Selection};
pub use set::Set;

use crate::{
    access::{Decision, Level, View},
    archive::Archive,
    catalogue::review::ActCount,
    model::{Position, Reference, VersionId},
    screen::{
        Finding, {self},
    },
};

/// A version, as of the end of the last screening: only work that ends in one changes its facts.
type Edition = (VersionId, Option<DateTime<Utc>>);

/// What the staff pages keep in memory.
pub struct Surveys {
    facts: Cache<Edition, Arc<Facts>, BySize>,
    marks: Cache<VersionId, Arc<Marks>>,
    /// The entries with a word, or a stem.
    words: Cache<(Edition, String, bool), Arc<Set>, BySize>,
    /// What was added and what was changed, from one version to another.
    differences: Cache<[VersionId; 2], Arc<[Set; 2]>>,
}

#[derive(Clone)]
struct BySize;

impl Weighter<Edition, Arc<Facts>> for BySize {
    /// No version is too large to keep: it would be read again for every page.
    fn weight(&self, _: &Edition, facts: &Arc<Facts>) -> u64 {
        1000 + facts.last.len().min(1_000_000) as u64
    }
}

impl<K> Weighter<K, Arc<Set>> for BySize {
    fn weight(&self, _: &K, set: &Arc<Set>) -> u64 {
        1000 + set.bytes()
    }
}

impl Default for Surveys {
    fn default() -> Self {
        Self {
            facts: Cache::with_weighter(32, 2_500_000, BySize),
            marks: Cache::new(32),
            words: Cache::with_weighter(32, 16 << 20, BySize),
            differences: Cache::new(32),
        }
    }
}

/// What staff have looked at, which bears on nothing that the public sees.
#[derive(Debug, Clone, Default)]
struct Marks {
    log: ActCount,
    reviewed: Set,
    /// By kind of finding.
    dismissed: BTreeMap<String, Set>,
}

pub struct Survey {
    pub view: Arc<View>,
    pub facts: Arc<Facts>,
    pub left_out: Set,
    /// The files that are not left out, whatever their access level.
    pub kept: Set,
    /// Those of them that nobody has reviewed with their present bytes.
    pub unreviewed: Set,
    /// Those of them with a finding that is neither dismissed nor kept from the public.
    pub flagged: Set,
    edition: Edition,
    marks: Arc<Marks>,
}

/// A file's finding, and whether staff have dismissed it.
#[derive(Debug, Clone, serde::Serialize, utoipa::ToSchema)]
pub struct Judged {
    #[serde(flatten)]
    pub finding: Finding,
    pub dismissed: bool,
}

impl Archive {
    pub async fn survey(&self, reference: &Reference) -> Result<Survey> {
        let view = self.staff_view(reference).await?;
        let (version, policy) = (view.version.id, &view.policy);
        let (screened, marks) = tokio::join!(self.catalogue.last_screening(), self.marks(&view));
        let (edition, marks) = ((version, screened?), marks?);
        let load = async {
            let patterns = screen::fingerprint(&self.config.screening);
            Facts::load(&self.catalogue, version, patterns).await.map(Arc::new)
        };
        let facts = self.surveys.facts.get_or_insert_async(&edition, load).await?;

        let clutter = &facts.clutter - &policy.included().into();
        let left_out = &(&facts.unshowable | &clutter) | &policy.excluded().into();
        let kept = &facts.files - &left_out;
        let unreviewed = &kept - &marks.reviewed;
        let flagged = Set::default();
        let mut survey =
            Survey { view, facts, left_out, kept, unreviewed, flagged, edition, marks };
        let open = survey.facts.findings.keys().map(|kind| survey.flagged_for(kind));
        survey.flagged = open.fold(Set::default(), |all, some| &all | &some);
        Ok(survey)
    }

    /// Reads only the new acts, unless one is an undo or an older one has come to light since.
    async fn marks(&self, view: &View) -> Result<Arc<Marks>> {
        let (accession, version) = (view.accession.id, view.version.id);
        let known = self.surveys.marks.get(&version).unwrap_or_default();
        let log = self.catalogue.count_acts(accession, known.log.newest).await?;
        if log.total == known.log.total {
            return Ok(known);
        }
        let has_only_grown = known.log.total + log.gained == log.total;
        let mut marks = if has_only_grown { Marks::clone(&known) } else { Marks::default() };
        for (position, decision) in
            self.catalogue.marks(accession, version, marks.log.newest).await?
        {
            match decision {
                Decision::Dismissed { kinds, .. } => (kinds.into_iter())
                    .for_each(|kind| marks.dismissed.entry(kind).or_default().insert(position)),
                _ => marks.reviewed.insert(position),
            }
        }
        let marks = Arc::new(Marks { log, ..marks });
        self.surveys.marks.insert(version, Arc::clone(&marks));
        Ok(marks)
    }

    /// The files that were added, and those that were changed, since the published version.
    pub async fn differences(&self, survey: &Survey) -> Result<Arc<[Set; 2]>> {
        let latest = survey.view.version.id;
        match survey.view.accession.published {
            None => Ok(Arc::new([survey.facts.read.clone(), Set::default()])),
            Some(published) if published == latest => Ok(Arc::default()),
            Some(published) => {
                let load = async {
                    let files = self.catalogue.differing(published, latest).await?;
                    let those =
                        |wanted| files.iter().filter(|f| f.1 == wanted).map(|f| f.0).collect();
                    Ok(Arc::new([false, true].map(those)))
                };
                self.surveys.differences.get_or_insert_async(&[published, latest], load).await
            }
        }
    }

    /// The findings of those entries at `positions` that have any.
    pub async fn findings(
        &self,
        survey: &Survey,
        positions: &[Position],
    ) -> Result<BTreeMap<Position, Vec<Judged>>> {
        let has_any = |&at: &Position| survey.facts.findings.values().any(|set| set.contains(at));
        let positions: Vec<_> = positions.iter().copied().filter(has_any).collect();
        let found = self.catalogue.findings_at(survey.view.version.id, &positions).await?;
        let judge = |(position, findings): (Position, Vec<Finding>)| {
            let judged = findings.into_iter().map(|finding| Judged {
                dismissed: survey.is_dismissed(&finding.kind, position),
                finding,
            });
            (position, judged.collect())
        };
        Ok(found.into_iter().map(judge).collect())
    }
}

impl Survey {
    /// All that is at exactly this level.
    pub fn at(&self, level: Level) -> Set {
        let policy = &self.view.policy;
        let at_least = policy.at_least(level).map_or_else(|| self.everything(), Set::from);
        let stricter = Level::ALL.iter().find(|&&other| other > level);
        &at_least - &stricter.and_then(|&l| policy.at_least(l)).map(Set::from).unwrap_or_default()
    }

    pub fn everything(&self) -> Set {
        &self.facts.files | &self.facts.folders
    }

    pub fn is_reviewed(&self, position: Position) -> bool {
        self.marks.reviewed.contains(position)
    }

    pub fn is_dismissed(&self, kind: &str, position: Position) -> bool {
        self.marks.dismissed.get(kind).is_some_and(|set| set.contains(position))
    }

    /// An advisory notice settles no finding, because anybody can click through it.
    pub fn flagged_for(&self, kind: &str) -> Set {
        let none = Set::default();
        let found = self.facts.findings.get(kind).unwrap_or(&none);
        let withheld =
            self.view.policy.at_least(Level::Restricted).map(Set::from).unwrap_or_default();
        &(&(found & &self.kept) - &withheld) - self.marks.dismissed.get(kind).unwrap_or(&none)
    }
}
