//! TEMP: old names of unreleased items.
#![allow(dead_code, unused_imports)]

use chrono::NaiveDate;

use crate::{
    access::{
        gate::{Concern, LostEntryConcerns, RemovalHistory},
        *,
    },
    model::*,
    transfer::{Transfer, TransferMetadata},
};

pub(crate) mod access {
    pub(crate) use crate::access::{
        AccessionDecisions as Standings, CallerViewpoint as Perspective, DetectedMoves as Traced,
        DiffEntry as Node, DiffEntryKind as Shape, EntryDecisions as Standing,
        PathChangeKind as Fate, PathDecision as Decided, PathRange as Place, detect_moves as trace,
        transfer_decisions as adopt,
    };
    pub(crate) mod carry {
        pub(crate) use crate::access::propagate::{
            across_versions as through, annotations, apply_restrictions as all_restrictions,
            description_sources as predecessors,
        };
    }
}

pub(crate) mod gate {
    pub(crate) use crate::access::gate::{
        DuplicateGroup as SameBytes, FileToPublish as Candidate, GateCheck as Check,
        RemovalHistory as History, check_emptied_folder as emptied,
        check_later_moves as withheld_later, check_unapplied_rights as unapplied_rights,
    };
}

pub(crate) mod transfer {
    pub(crate) use crate::{
        compat::crawl::transfer::table,
        tabular::{date, encoding},
    };
}

impl EventOutcome {
    #[deprecated(note = "use `finished`")]
    pub(crate) fn of(is_whole: bool) -> Self {
        Self::finished(is_whole)
    }
}

impl CallerViewpoint {
    #[deprecated(note = "use `for_accession`")]
    pub(crate) fn on(self, reference: &Reference) -> Viewpoint {
        self.for_accession(reference)
    }

    #[deprecated(note = "use `is_exactly`")]
    pub(crate) fn is(self, viewpoint: Viewpoint) -> bool {
        self.is_exactly(viewpoint)
    }
}

impl Policy {
    #[deprecated(note = "use `from_decisions`")]
    pub(crate) fn of(decisions: &AccessionDecisions, paths: &[PathRange], day: NaiveDate) -> Self {
        Self::from_decisions(decisions, paths, day)
    }
}

impl Schedule {
    #[deprecated(note = "use `withholding_from`")]
    pub(crate) fn withholding(&self, day: NaiveDate) -> Self {
        self.withholding_from(day)
    }
}

impl PathDecision {
    #[deprecated(note = "use `without_lifting`")]
    pub(crate) fn lifting_nothing(self) -> Option<Self> {
        self.without_lifting()
    }
}

impl PathChange {
    #[deprecated(note = "use `old_and_new`")]
    pub(crate) fn ends(&self) -> Option<(&RawPath, &RawPath)> {
        self.old_and_new()
    }
}

impl EntryDecisions {
    #[deprecated(note = "use `displayed_rule`")]
    pub(crate) fn shown_rule(&self, day: NaiveDate) -> Option<&Period> {
        self.displayed_rule(day)
    }

    #[deprecated(note = "use `overlay_descriptions`")]
    pub(crate) fn describe(&self, base: Description) -> Description {
        self.overlay_descriptions(base)
    }
}

impl AccessionDecisions {
    #[deprecated(note = "use `for_path`")]
    pub(crate) fn of(&self, path: &RawPath) -> &EntryDecisions {
        self.for_path(path)
    }

    #[deprecated(note = "use `has_restrictions`")]
    pub(crate) fn restrict_anything(&self) -> bool {
        self.has_restrictions()
    }

    #[deprecated(note = "use `along_path`")]
    pub(crate) fn down_to<'a>(
        &'a self,
        path: &'a RawPath,
    ) -> impl Iterator<Item = (&'a RawPath, &'a EntryDecisions)> {
        self.along_path(path)
    }

    #[deprecated(note = "use `effective_schedule`")]
    pub(crate) fn effective(&self, path: &RawPath) -> Schedule {
        self.effective_schedule(path)
    }

    #[deprecated(note = "use `effective_exclusion`")]
    pub(crate) fn exclusion(&self, path: &RawPath) -> Option<Provenance> {
        self.effective_exclusion(path)
    }

    #[deprecated(note = "use `is_clutter_restored`")]
    pub(crate) fn is_put_back(&self, path: &RawPath) -> bool {
        self.is_clutter_restored(path)
    }

    #[deprecated(note = "use `restrictions_missing_from`")]
    pub(crate) fn restrictions_beyond(&self, other: &Self) -> Vec<PathDecision> {
        self.restrictions_missing_from(other)
    }
}

impl Concern {
    #[deprecated(note = "use `to_problem`")]
    pub(crate) fn problem(&self) -> Problem {
        self.to_problem()
    }
}

impl RemovalHistory {
    #[deprecated(note = "use `missing_paths`")]
    pub(crate) fn missing(&self) -> impl Iterator<Item = &RawPath> {
        self.missing_paths()
    }

    #[deprecated(note = "use `concerns`")]
    pub(crate) fn losses(
        &self,
        published: Option<VersionId>,
        decisions: &AccessionDecisions,
        day: NaiveDate,
    ) -> LostEntryConcerns {
        self.concerns(published, decisions, day)
    }
}

impl Transfer {
    #[deprecated(note = "use `into_metadata`")]
    pub(crate) fn into_statements(self) -> TransferMetadata {
        self.into_metadata()
    }
}
