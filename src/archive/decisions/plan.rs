//! Expands a request into a decision on each entry.

use std::collections::{HashMap, HashSet};

use super::{
    Decisions,
    containers::apply_container_choice,
    request::{DecisionRequest, DecisionTarget, RequestedChange},
    validation::{check_version, validate_description, validate_layout, validate_rule},
};
use crate::{
    access::{Decision, Level, PathDecision, Period, Replaces, Rule, View},
    archive::{
        error::{RequestError, Result, ensure},
        review::{PositionSet, ReviewIndex, Selection},
    },
    catalogue::LogQuery,
    model::{Description, EntryId, LeftOut, RawPath, Record},
    screen::finding::FindingKey,
};

/// The decisions of one request, before they are checked against other people's.
#[derive(Default)]
pub(super) struct DecisionPlan {
    pub decisions: Vec<PathDecision>,
    /// How many entries the request could not be applied to.
    pub skipped: u64,
}

impl DecisionPlan {
    fn same_for_all(paths: Vec<RawPath>, decision: &Decision) -> Self {
        let decisions = paths.into_iter().map(|path| PathDecision::new(path, decision.clone()));
        Self { decisions: decisions.collect(), skipped: 0 }
    }
}

impl Decisions {
    pub(super) async fn plan(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
        reason: Option<&str>,
    ) -> Result<DecisionPlan> {
        match &request.change {
            &RequestedChange::Access(level, until) => {
                let rule = Rule { level, reason: reason.map(Into::into), until };
                self.plan_access(view, request, &validate_rule(view, rule)?.into()).await
            }
            RequestedChange::Inclusion(false) => self.plan_exclusion(view, request).await,
            RequestedChange::Inclusion(true) => self.plan_inclusion(view, request).await,
            RequestedChange::Describe(description) => {
                self.plan_description(view, request, description).await
            }
            RequestedChange::Reviewed | RequestedChange::Dismiss(_) => {
                self.plan_marks(view, request).await
            }
        }
    }

    /// Nobody has looked at every entry that a filter matches, so its rule is combined with each
    /// entry's own rules. It loosens only a level that the filter names.
    async fn plan_access(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
        period: &Period,
    ) -> Result<DecisionPlan> {
        let replaces = match &request.entries {
            DecisionTarget::Named(_) if request.is_edit => Replaces::Level(period.level),
            DecisionTarget::Named(_) => Replaces::All,
            DecisionTarget::Selected(selection) => match selection.filter.access {
                Some(named) if named > period.level => Replaces::Level(named),
                _ => Replaces::Nothing,
            },
        };
        let mut paths = self.target_paths(view, request).await?;
        let mut skipped = 0;
        if period.level == Level::Open && matches!(request.entries, DecisionTarget::Selected(_)) {
            let in_force = self
                .catalogue
                .decisions_in_force()
                .load(view.accession.id, LogQuery::ACCESS)
                .await?;
            paths.retain(|path| {
                let rules = &in_force.for_path(path).rules;
                let lifts_a_rule = rules.iter().any(|it| replaces == Replaces::Level(it.0.level));
                if !lifts_a_rule
                    && in_force.effective_schedule(path).level_on(view.day) != Level::Open
                {
                    skipped += 1;
                }
                lifts_a_rule
            });
        }
        let decisions = paths.into_iter().map(|path| PathDecision::rule(path, period, replaces));
        Ok(DecisionPlan { decisions: decisions.collect(), skipped })
    }

    async fn plan_exclusion(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
    ) -> Result<DecisionPlan> {
        let paths = self.target_paths(view, request).await?;
        let message = "a whole accession cannot be left out: withdraw or close it";
        ensure!(!paths.contains(&RawPath::root()), RequestError::Invalid(message.into()));
        Ok(DecisionPlan::same_for_all(paths, &Decision::Inclusion(false)))
    }

    /// Only system clutter, and an entry that was itself excluded, can be put back.
    async fn plan_inclusion(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
    ) -> Result<DecisionPlan> {
        let paths = self.target_paths(view, request).await?;
        let records = self.records_at_paths(view, &paths).await?;
        let crawl_reasons: HashMap<_, _> =
            records.into_iter().map(|it| (it.entry.path, it.entry.left_out)).collect();
        let left_out_by_crawl = |path: &RawPath| crawl_reasons.get(path).copied().flatten();
        let in_force =
            self.catalogue.decisions_in_force().load(view.accession.id, LogQuery::ACCESS).await?;
        let (included, others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| match left_out_by_crawl(path) {
                None => in_force.for_path(path).exclusion().is_some(),
                Some(LeftOut::Clutter) => {
                    !in_force.is_clutter_restored(path)
                        || in_force.for_path(path).exclusion().is_some()
                }
                Some(_) => false,
            });
        let included_set: HashSet<_> = included.iter().collect();
        let stays_left_out = |path: &&RawPath| {
            left_out_by_crawl(path).is_some_and(|reason| reason != LeftOut::Clutter)
                || in_force.along_path(path).any(|(ancestor, entry_decisions)| {
                    entry_decisions.exclusion().is_some() && !included_set.contains(ancestor)
                })
        };
        let skipped = others.iter().filter(stays_left_out).count() as u64;
        Ok(DecisionPlan {
            skipped,
            ..DecisionPlan::same_for_all(included, &Decision::Inclusion(true))
        })
    }

    async fn plan_description(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
        description: &Description,
    ) -> Result<DecisionPlan> {
        let description = validate_description(description.clone())?;
        if description == Description::default() {
            return Ok(DecisionPlan::default());
        }
        let paths = self.target_paths(view, request).await?;
        if description.viewing_direction.is_some() || !description.behaviors.is_empty() {
            for record in self.records_at_paths(view, &paths).await? {
                validate_layout(&description, &record.entry)?;
            }
        }
        Ok(DecisionPlan::same_for_all(paths, &Decision::Description(description)))
    }

    /// For `Reviewed` and `Dismiss`: a decision on each file that does not have that mark yet.
    async fn plan_marks(&self, view: &View, request: &DecisionRequest<'_>) -> Result<DecisionPlan> {
        let index = self.review_index(view).await?;
        let facts = &index.facts;
        let change = &request.change;
        let is_review = *change == RequestedChange::Reviewed;
        let (chosen, absent) = match &request.entries {
            DecisionTarget::Selected(selection) => {
                let matches = self.select(&index, selection, request).await?;
                // A thread, or a person's mail, is reviewed with its attachments.
                match is_review && !selection.mail.is_empty() {
                    true => (&matches | &(&index.members_of(&matches) & &index.kept), 0),
                    false => (matches, 0),
                }
            }
            DecisionTarget::Named(_) => {
                let paths: HashSet<_> =
                    self.target_paths(view, request).await?.into_iter().collect();
                let records = self.records_at_paths(view, &paths).await?;
                // Dismissing a message's findings must not dismiss those in its attachments unseen.
                let covers_members = is_review && request.whole_containers != Some(false);
                let range = |Record { entry, .. }: &Record| match entry.has_members() {
                    true if !covers_members => entry.position..=entry.position,
                    _ => entry.position..=entry.last,
                };
                let ranges = records.iter().map(range).collect();
                (PositionSet::from(&ranges), paths.len() - records.len())
            }
        };
        let undismissed_kinds = |position| -> Vec<String> {
            let is_chosen = |key: &&FindingKey| !matches!(change, RequestedChange::Dismiss(Some(kind)) if *kind != key.kind);
            index.undismissed_at(position).filter(is_chosen).map(FindingKey::label).collect()
        };
        let lacks_mark = |&position: &_| match is_review {
            true => !index.is_reviewed(position),
            false => !undismissed_kinds(position).is_empty(),
        };
        let positions: Vec<_> = (&chosen & &facts.read).iter().filter(lacks_mark).collect();
        let files = self.review.paths_at(view, &positions).await?;
        let mark = |(position, path, digest): (_, _, Option<_>)| {
            let decision = match is_review {
                true => Decision::Reviewed(digest),
                false => {
                    Decision::Dismissed { sha256: digest?, kinds: undismissed_kinds(position) }
                }
            };
            Some(PathDecision::new(path, decision))
        };
        let unread = (&(&chosen & &facts.files) - &facts.read).count();
        let skipped = absent as u64 + if is_review { unread } else { 0 };
        Ok(DecisionPlan { decisions: files.into_iter().filter_map(mark).collect(), skipped })
    }

    async fn target_paths(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
    ) -> Result<Vec<RawPath>> {
        match &request.entries {
            DecisionTarget::Named(names) => {
                let mut paths = Vec::new();
                for name in names {
                    paths.push(self.resolve_path(view, name).await?);
                }
                Ok(paths)
            }
            DecisionTarget::Selected(selection) => {
                let set = self.select(&self.review_index(view).await?, selection, request).await?;
                let rows = self.review.paths_at(view, &Vec::from_iter(set.iter())).await?;
                Ok(rows.into_iter().map(|(_, path, _)| path).collect())
            }
        }
    }

    async fn select(
        &self,
        index: &ReviewIndex,
        selection: &Selection,
        request: &DecisionRequest<'_>,
    ) -> Result<PositionSet> {
        if let Some(seen) = request.seen_messages {
            let message = "nothing was changed: these are no longer the messages that the page showed. \
                           Somebody may have merged or split addresses: look at them again";
            ensure!(
                self.review.mail_digest(index, &selection.mail).await? == Some(seen),
                RequestError::Conflict(message.into())
            );
        }
        let matches = self.review.select(index, selection).await?;
        Ok(apply_container_choice(index, matches, request))
    }

    async fn records_at_paths<'a>(
        &self,
        view: &View,
        paths: impl IntoIterator<Item = &'a RawPath>,
    ) -> Result<Vec<Record>> {
        let ids: Vec<_> =
            paths.into_iter().map(|path| EntryId::new(&view.accession.reference, path)).collect();
        Ok(self.catalogue.entries().by_id(view.version.id, &ids).await?)
    }

    /// Fails if an ingest has made a newer version, whose positions mean other entries.
    pub(super) async fn review_index(&self, view: &View) -> Result<ReviewIndex> {
        let index = self.review.index(&view.accession.reference).await?;
        check_version(&index.view, Some(view.version.number))?;
        Ok(index)
    }
}
