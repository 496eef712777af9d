//! What an act achieved, and what it did not: skipped and overruled entries, and open copies.

use std::collections::HashSet;

use serde::Serialize;

use super::{DecisionLog, entry::LogEntry};
use crate::{
    access::{Decision, Level, PathDecision, PositionRanges, Schedule, View},
    archive::{
        duplicates::{FoundCopies, OpenCopy, OpenMember},
        error::Result,
    },
    catalogue::{ActId, LogQuery},
    model::{RawPath, Reference, pluralize},
};

/// An act, with what its actor should know.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Effect)]
pub struct ActEffect {
    pub act: LogEntry,
    /// How many of its entries stay stricter than it asked, by another rule of their own or of a
    /// folder above.
    pub overruled: usize,
    /// Copies of the files that it restricts or excludes, which are more open.
    pub open_copies: Vec<OpenCopy>,
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub(crate) struct ActReport {
    #[serde(flatten)]
    pub effect: ActEffect,
    /// Those of `open_copies` that lie inside a container.
    pub open_members: Vec<OpenMember>,
    /// Whether there were too many copies to check, so that `open_copies` may lack some.
    pub has_unchecked_copies: bool,
    /// How many of the files that it puts back are open copies of closed or restricted ones.
    pub exposed_copies: u64,
    /// How many entries it was meant for and could not be applied to.
    pub skipped: u64,
    /// How many entries of the published version it leaves withheld, because the draft lacks
    /// them or has other bytes.
    pub kept_in_published: u64,
    /// Whether a later act has decided again on one of its entries, or undone it.
    #[serde(skip)]
    pub is_superseded: bool,
}

impl ActReport {
    /// A sentence for each thing that the act did not achieve.
    pub fn caveats(&self) -> Vec<String> {
        let overruled = (self.effect.overruled > 0).then(|| {
            let entries = pluralize(self.effect.overruled as u64, "entry stays", "entries stay");
            format!("{entries} more withheld than that: a stricter decision, on it or on a folder above, still holds.")
        });
        let kept = (self.kept_in_published > 0).then(|| {
            let entries = pluralize(self.kept_in_published, "entry stays", "entries stay");
            format!("In the published version, {entries} withheld: the draft differs there, and this holds for the draft.")
        });
        let unchecked = self.has_unchecked_copies.then(|| {
            "There are too many copies to check here. Each accession's Publish page lists those that are open.".to_owned()
        });
        let exposed = (self.exposed_copies > 0).then(|| {
            let files = pluralize(self.exposed_copies, "file that is now open is a copy", "files that are now open are copies");
            format!("{files} of something closed or restricted. Undo this, or decide on the copies that the Publish page lists.")
        });
        [exposed, overruled, kept, Self::skipped_note(self.skipped), unchecked]
            .into_iter()
            .flatten()
            .collect()
    }

    pub fn skipped_note(entries: u64) -> Option<String> {
        let why = "A filter loosens only a level that it names; what a folder above withholds changes with that \
                   folder; and links, unreadable files and a transfer's documentation cannot be put back or reviewed.";
        (entries > 0)
            .then(|| format!("{} skipped. {why}", pluralize(entries, "entry was", "entries were")))
    }

    /// The act's summary, unless it was overruled on every entry.
    pub fn headline(&self) -> &str {
        let act = &self.effect.act;
        if self.effect.overruled as i64 >= act.entries {
            "Recorded, but without effect for now"
        } else {
            &act.summary
        }
    }
}

impl DecisionLog {
    pub async fn act_report(&self, reference: &Reference, id: ActId) -> Result<ActReport> {
        let view = self.views.staff_view(reference).await?;
        let act = self.act_by_id(&view, id).await?;
        let decisions = self.catalogue.decisions().ranges_of_act(id, view.version.id).await?;
        let mut open_copies: Vec<OpenCopy> = Vec::new();
        let mut has_unchecked_copies = false;
        let mut listed = HashSet::new();
        for &level in Level::ALL.iter().rev() {
            let at_level = decisions.iter().filter(|(_, decision)| match decision {
                Decision::Access(rule) => rule.level == level,
                _ => *decision == Decision::Inclusion(false) && level == Level::Closed,
            });
            let ranges: PositionRanges = at_level.map(|(range, _)| range.clone()).collect();
            if !ranges.is_empty() {
                let FoundCopies { copies, is_cut } =
                    self.duplicates.more_open_than(&view, &ranges, level).await?;
                has_unchecked_copies |= is_cut;
                open_copies.extend(copies.into_iter().filter(|copy| listed.insert(copy.id)));
            }
        }
        let put_back = decisions.iter().filter(|(_, it)| *it == Decision::Inclusion(true));
        let put_back: PositionRanges = put_back.map(|(range, _)| range.clone()).collect();
        let exposed_copies = self.count_exposed_copies(&view, &put_back).await?;
        let restrictions = self.catalogue.decisions().restrictions_of_act(id).await?;
        let titles = self.mail.titles(open_copies.iter().map(|copy| copy.id)).await?;
        Ok(ActReport {
            open_members: open_copies
                .iter()
                .filter_map(|it| OpenMember::new(it, &titles))
                .collect(),
            has_unchecked_copies,
            exposed_copies,
            skipped: act.skipped.cast_unsigned(),
            kept_in_published: self.count_kept_in_published(&view, &restrictions).await?,
            is_superseded: self
                .catalogue
                .act_history()
                .is_superseded(view.accession.id, id)
                .await?,
            effect: ActEffect {
                act: act.into(),
                overruled: self.count_overruled(&view, id, &restrictions).await?,
                open_copies,
            },
        })
    }

    /// How many of an act's entries stay more withheld than it asked.
    async fn count_overruled(
        &self,
        view: &View,
        act: ActId,
        decisions: &[PathDecision],
    ) -> Result<usize> {
        if decisions.is_empty() {
            return Ok(0);
        }
        let in_force = self
            .catalogue
            .decisions_in_force()
            .load(view.accession.id, LogQuery::ACCESS.as_of(act))
            .await?;
        let is_overruled = |it: &&PathDecision| match it.decision {
            Decision::Inclusion(is_included) => {
                is_included && in_force.effective_exclusion(&it.path).is_some()
            }
            _ => !Schedule::from_iter(it.period())
                .is_as_strict_as(&in_force.effective_schedule(&it.path), view.day),
        };
        Ok(decisions.iter().filter(is_overruled).count())
    }

    async fn count_exposed_copies(&self, view: &View, among: &PositionRanges) -> Result<u64> {
        if among.is_empty() {
            return Ok(0);
        }
        let copies = self.catalogue.gate().exposed_copies(&view.accession, view.day).await?;
        Ok(copies.into_iter().filter(|&at| among.contains(at)).count() as u64)
    }

    async fn count_kept_in_published(
        &self,
        view: &View,
        decisions: &[PathDecision],
    ) -> Result<u64> {
        let accession = &view.accession;
        let Some(published) = accession.published.filter(|&id| id != accession.latest) else {
            return Ok(0);
        };
        let named: HashSet<&RawPath> = decisions.iter().map(|it| &it.path).collect();
        if named.is_empty() {
            return Ok(0);
        }
        let current =
            self.catalogue.decisions_in_force().load(accession.id, LogQuery::ACCESS).await?;
        let kept = self.catalogue.views().kept_restrictions(accession, published, &current).await?;
        let is_stricter = |it: &&PathDecision| match it.period() {
            Some(period) => !current
                .effective_schedule(&it.path)
                .is_as_strict_as(&Schedule::from_iter([period]), view.day),
            None => current.effective_exclusion(&it.path).is_none(),
        };
        let is_named = |path: &&RawPath| {
            named.contains(*path) || path.ancestors().any(|ancestor| named.contains(&ancestor))
        };
        let paths = kept.iter().filter(is_stricter).map(|it| &it.path).filter(is_named);
        Ok(paths.collect::<HashSet<_>>().len() as u64)
    }
}
