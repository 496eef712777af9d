//! Gate check: a withheld entry was removed and no move was detected. Any entry that was added
//! since may be that entry, renamed and edited.

use std::collections::{BTreeMap, HashSet};

use chrono::NaiveDate;

use super::{Concern, GateCheck, concern::short_hash, staff_decision::staff_decided_since};
use crate::{
    access::{AccessionDecisions, DiffEntryKind, PathChange, PathChangeKind, Period, Schedule},
    model::{RawPath, VersionId},
};

/// How many of the additions that a lost entry may have become are named in a message.
const MAX_NAMED_ADDITIONS: usize = 3;

/// An accession's unexplained removals and additions, up to some version.
#[derive(Debug, Clone, Default)]
pub(crate) struct RemovalHistory {
    /// Each path has the first version that lacked it.
    removed: BTreeMap<RawPath, (VersionId, DiffEntryKind)>,
    /// Keyed by current path.
    added: BTreeMap<RawPath, Addition>,
}

#[derive(Debug, Clone)]
struct Addition {
    version: VersionId,
    entry_kind: DiffEntryKind,
    /// The old path that it may have come from.
    suspect: Option<RawPath>,
}

#[derive(Debug, Default)]
pub(crate) struct LostEntryConcerns {
    pub raised: Vec<Concern>,
    /// Concerns that staff settled by deciding on the additions. Publishing makes that final.
    pub settled: Vec<Concern>,
}

impl RemovalHistory {
    /// Call for each version, oldest first.
    pub fn apply(&mut self, version: VersionId, changes: &[PathChange]) {
        let moves = changes.iter().filter_map(PathChange::old_and_new);
        let moved_additions =
            moves.filter_map(|(old, new)| Some((new.clone(), self.added.get(old)?.clone())));
        let moved_additions: Vec<_> = moved_additions.collect();
        for PathChange { kind, entry_kind, old, .. } in changes {
            match (kind, old) {
                (PathChangeKind::Removed, Some(old)) => {
                    self.removed.insert(old.clone(), (version, *entry_kind));
                }
                (PathChangeKind::Moved | PathChangeKind::Merged, Some(old)) => {
                    self.removed.remove(old);
                    self.added.remove(old);
                }
                _ => {}
            }
        }
        self.added.extend(moved_additions);
        for PathChange { kind, entry_kind, old, new, .. } in changes {
            let Some(new) = new else { continue };
            self.removed.remove(new);
            if *kind == PathChangeKind::Added {
                self.added.insert(
                    new.clone(),
                    Addition { version, entry_kind: *entry_kind, suspect: old.clone() },
                );
            }
        }
    }

    /// The paths that were removed and never found again.
    pub fn missing_paths(&self) -> impl Iterator<Item = &RawPath> {
        self.removed.keys()
    }

    /// Runs the check. `published` is the currently published version.
    pub fn concerns(
        &self,
        published: Option<VersionId>,
        decisions: &AccessionDecisions,
        day: NaiveDate,
    ) -> LostEntryConcerns {
        // `None` if the path is not withheld. An empty schedule means that it is excluded.
        let withheld_schedule = |path: &RawPath| -> Option<Schedule> {
            let rules = decisions.along_path(path).filter(|(ancestor, _)| !ancestor.is_root());
            let rules = rules
                .flat_map(|(_, entry)| &entry.rules)
                .map(|(rule, _)| Period { reason: None, ..rule.clone() });
            let schedule = Schedule::from_iter(rules).withholding_from(day);
            (!schedule.is_empty() || decisions.effective_exclusion(path).is_some())
                .then_some(schedule)
        };
        // An addition that is already published, under any path, exposes nothing new.
        let is_published =
            |addition: &Addition| published.is_some_and(|it| it.0 >= addition.version.0);
        let unpublished = self.added.iter().filter(|(path, addition)| {
            addition.entry_kind != DiffEntryKind::Folder
                && !self.removed.contains_key(path)
                && !is_published(addition)
        });
        let unpublished: Vec<_> = unpublished.collect();

        // Files that were removed together share one assessment, which keeps this linear.
        let mut assessments: Vec<((VersionId, bool, Schedule), SuspectAssessment)> = Vec::new();
        let mut concerns = LostEntryConcerns::default();
        let mut reported = HashSet::new();
        for (path, &(version, entry_kind)) in
            self.removed.iter().filter(|(_, removal)| removal.1 != DiffEntryKind::Folder)
        {
            let Some(schedule) = withheld_schedule(path) else { continue };
            let key = (version, entry_kind == DiffEntryKind::File, schedule);
            let index =
                assessments.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
                    let added_since = unpublished.iter().filter(|(_, new)| {
                        new.version.0 >= version.0
                            && (new.entry_kind == DiffEntryKind::File
                                || entry_kind != DiffEntryKind::File)
                    });
                    let assessment =
                        SuspectAssessment::new(added_since.copied(), &key.2, decisions, day);
                    assessments.push((key.clone(), assessment));
                    assessments.len() - 1
                });
            // A folder that was removed as a whole is reported once.
            let was_removed_too = |ancestor: &RawPath| {
                self.removed.get(ancestor).is_some_and(|removal| removal.0 == version)
                    && withheld_schedule(ancestor).is_some()
            };
            let topmost =
                path.ancestors().take_while(was_removed_too).last().unwrap_or_else(|| path.clone());
            if reported.insert((topmost.clone(), index)) {
                assessments[index].1.report(&topmost, version, &key.2, &mut concerns);
            }
        }

        // Additions that may come from a withheld path which does not count as removed.
        let mut suspected: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &(path, addition) in &unpublished {
            if let Some(old) =
                addition.suspect.as_ref().filter(|old| !self.removed.contains_key(old))
            {
                suspected.entry((old, addition.version.0)).or_default().push((path, addition));
            }
        }
        for ((old, version), additions) in suspected {
            if let Some(schedule) = withheld_schedule(old) {
                let assessment =
                    SuspectAssessment::new(additions.into_iter(), &schedule, decisions, day);
                assessment.report(old, VersionId(version), &schedule, &mut concerns);
            }
        }
        let mut seen = HashSet::new();
        concerns.raised.retain(|concern| seen.insert(concern.id.clone()));
        seen.extend(concerns.raised.iter().map(|concern| concern.settled_id.clone()));
        concerns.settled.retain(|concern| seen.insert(concern.settled_id.clone()));
        concerns
    }
}

/// An assessment of the additions that a lost entry may have become.
#[derive(Default)]
struct SuspectAssessment {
    /// The first few of those that would be more open than the lost entry.
    more_open: Vec<RawPath>,
    more_open_count: usize,
    /// The newest version that added one of those.
    newest_version: i32,
    /// Whether staff decided on any.
    staff_decided_any: bool,
}

impl SuspectAssessment {
    fn new<'a>(
        additions: impl Iterator<Item = (&'a RawPath, &'a Addition)>,
        lost: &Schedule,
        decisions: &AccessionDecisions,
        day: NaiveDate,
    ) -> Self {
        let mut assessment = Self::default();
        for (path, addition) in additions {
            let schedule = decisions.effective_schedule(path).withholding_from(day);
            let is_as_strict = !schedule.is_empty() && schedule.is_as_strict_as(lost, day);
            if staff_decided_since(decisions, path, addition.version) {
                assessment.staff_decided_any = true;
            } else if !is_as_strict && decisions.effective_exclusion(path).is_none() {
                assessment.more_open_count += 1;
                assessment.newest_version = assessment.newest_version.max(addition.version.0);
                assessment.more_open.extend(
                    (assessment.more_open_count <= MAX_NAMED_ADDITIONS).then(|| path.clone()),
                );
            }
        }
        assessment
    }

    fn report(
        &self,
        path: &RawPath,
        version: VersionId,
        lost: &Schedule,
        concerns: &mut LostEntryConcerns,
    ) {
        let count = self.more_open_count;
        let state = if lost.is_empty() { "excluded".to_owned() } else { lost.to_string() };
        let mut names =
            self.more_open.iter().map(RawPath::to_string).collect::<Vec<_>>().join(", ");
        names.extend(
            (count > MAX_NAMED_ADDITIONS)
                .then(|| format!(" and {} more", count - MAX_NAMED_ADDITIONS)),
        );
        let message = format!(
            "was {state}, and is gone. It may have been renamed and edited, and be among what was added: {names}"
        );
        let concern = Concern::new(GateCheck::Lost, path, &version.0.to_string(), message);
        match self.more_open.first() {
            Some(first) => {
                let id = short_hash(&[concern.id.as_bytes(), &self.newest_version.to_be_bytes()]);
                concerns.raised.push(Concern {
                    id,
                    entry_to_decide: Some(first.clone()),
                    ..concern
                });
            }
            None if self.staff_decided_any => concerns.settled.push(concern),
            None => {}
        }
    }
}
