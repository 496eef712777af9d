//! Gate check: a file would be more open than a copy of it.

use chrono::NaiveDate;

use super::{Concern, GateCheck, staff_decision::staff_decided_since};
use crate::{
    access::{AccessionDecisions, Level, Schedule},
    model::{Digest, EntryId, RawPath, Reference, VersionId},
};

/// A file of the version to be published. Empty files do not count as duplicates of each other.
#[derive(Debug, Clone)]
pub(crate) struct FileToPublish {
    pub path: RawPath,
    pub digest: Digest,
    /// The first version in which a decision on this path was one on these bytes.
    pub since: VersionId,
}

/// How one file is a copy of another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sameness {
    Bytes,
    /// Mail programs add fields to a message, so its copies differ in their bytes.
    Message,
}

/// The combined access state of all copies of one file, throughout the catalogue.
#[derive(Debug, Clone, Default)]
pub(crate) struct DuplicateGroup {
    /// The rules that withhold any of them, combined.
    withheld: Schedule,
    /// The earliest version in which one of them was excluded.
    excluded_in: Option<VersionId>,
    /// Describes one withheld file, for the concern's message.
    example: String,
    example_file: Option<(EntryId, String)>,
    /// The schedules of those that are published.
    published: Vec<Schedule>,
}

impl DuplicateGroup {
    /// Adds a copy from any version of any accession.
    pub fn add(
        &mut self,
        sameness: Sameness,
        reference: &Reference,
        path: &RawPath,
        decisions: &AccessionDecisions,
        day: NaiveDate,
    ) {
        let withheld = decisions.effective_schedule(path).withholding_from(day);
        let exclusion = decisions.effective_exclusion(path).map(|by| by.version);
        if withheld.is_empty() && exclusion.is_none() {
            return;
        }
        let state = match decisions.for_path(path).schedule().is_empty() {
            _ if withheld.is_empty() => "excluded".to_owned(),
            // Empty files and folders in a copy raise no concern of their own.
            true => {
                format!("{withheld} with its folder. If that was copied, decide on the whole copy")
            }
            false => withheld.to_string(),
        };
        let relation = match sameness {
            Sameness::Bytes => "has the same bytes as",
            Sameness::Message => "is the same message as",
        };
        let copy = Self {
            withheld,
            excluded_in: exclusion,
            example: format!("{relation} {path} in {reference}, which is {state}"),
            example_file: Some((EntryId::new(reference, path), path.to_string())),
            published: Vec::new(),
        };
        self.add_withheld_of(&copy, day);
    }

    /// Adds the withheld copies of `other`, but not its published ones.
    pub fn add_withheld_of(&mut self, other: &Self, day: NaiveDate) {
        let is_stricter = !self.withheld.is_as_strict_as(&other.withheld, day);
        if is_stricter || self.example.is_empty() && other.excluded_in.is_some() {
            self.example.clone_from(&other.example);
            self.example_file.clone_from(&other.example_file);
        }
        self.withheld.extend(other.withheld.periods().iter().cloned());
        self.excluded_in =
            self.excluded_in.into_iter().chain(other.excluded_in).min_by_key(|version| version.0);
    }

    /// Adds a file with these bytes that a published version lists.
    pub fn add_published(&mut self, path: &RawPath, decisions: &AccessionDecisions) {
        let schedule = decisions.effective_schedule(path);
        if decisions.effective_exclusion(path).is_none() && !self.published.contains(&schedule) {
            self.published.push(schedule);
        }
    }

    pub fn is_withheld(&self) -> bool {
        !self.withheld.is_empty() || self.excluded_in.is_some()
    }

    /// Whether the public could read `file` on `day` although a duplicate is closed or restricted.
    pub fn is_exposed_by(
        &self,
        file: &FileToPublish,
        decisions: &AccessionDecisions,
        day: NaiveDate,
    ) -> bool {
        self.withheld.level_on(day) >= Level::Restricted
            && decisions.effective_exclusion(&file.path).is_none()
            && decisions.effective_schedule(&file.path).level_on(day) < Level::Restricted
    }

    pub fn concern(
        &self,
        file: &FileToPublish,
        decisions: &AccessionDecisions,
        day: NaiveDate,
    ) -> Option<Concern> {
        let schedule = decisions.effective_schedule(&file.path);
        // Staff often exclude one of two duplicates and mean to show the other.
        let came_after_exclusion = self.excluded_in.is_some_and(|version| file.since.0 > version.0);
        let is_more_open = !schedule.is_as_strict_as(&self.withheld, day)
            || came_after_exclusion && schedule.level_on(day) < Level::Restricted;
        let is_already_public = self.published.iter().any(|published| {
            published.level_on(day) < Level::Restricted || schedule.is_as_strict_as(published, day)
        });
        let is_settled = is_already_public
            || decisions.effective_exclusion(&file.path).is_some()
            || staff_decided_since(decisions, &file.path, file.since);
        let message = format!("would be {schedule}, but {}", self.example);
        (is_more_open && !is_settled).then(|| Concern {
            entry_to_decide: Some(file.path.clone()),
            other_file: self.example_file.clone(),
            ..Concern::new(GateCheck::Copy, &file.path, &file.digest.to_string(), message)
        })
    }
}
