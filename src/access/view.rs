//! The access check: [`View`] is one version of one accession as one audience may see it, and the
//! only source of a [`Permit`].

use std::{collections::HashMap, ops::RangeInclusive, sync::Arc};

use chrono::NaiveDate;

use super::{Audience, ContentAccess, Level, Policy, PositionRanges, Viewpoint};
use crate::model::{
    Accession, Derivative, Description, Digest, Entry, EntryId, LeftOut, Position, Record, Tally,
    Version, VersionId,
};

/// Which entries of a version an audience may see, in a form that an SQL query can apply.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scope {
    pub version: VersionId,
    /// Entries that are excluded or closed, folders that contain nothing else, the members of a
    /// container that the audience may not read, and copies that are offered with their originals.
    pub hidden: PositionRanges,
    /// Ranges in which staff restored system clutter.
    pub included: PositionRanges,
    /// Entries whose content the audience may not read, though their names may be listed.
    pub unreadable: PositionRanges,
}

impl Scope {
    pub fn new(version: VersionId, policy: &Policy, audience: Audience) -> Self {
        let hidden = match audience {
            Audience::Staff => policy.excluded().clone(),
            _ => policy.excluded().union(policy.closed()),
        };
        Self {
            version,
            hidden: hidden.union(&policy.copies().positions()),
            included: policy.included().clone(),
            unreadable: audience
                .lowest_denied()
                .map(|level| policy.previews_at_least(level))
                .unwrap_or_default(),
        }
    }

    /// All that the crawl did not leave out.
    pub(crate) fn everything(version: VersionId) -> Self {
        let none = PositionRanges::default();
        Self { version, hidden: none.clone(), included: none.clone(), unreadable: none }
    }

    /// An equal scope for the entries `within`, and wrong for all others. A query costs as much as
    /// the ranges that it is sent, and staff may have closed thousands of files one by one.
    pub(crate) fn narrowed_to(&self, within: &RangeInclusive<Position>) -> Self {
        self.map_ranges(|ranges| ranges.overlapping(within))
    }

    /// As [`Self::narrowed_to`], for the entries at `positions`.
    pub(crate) fn narrowed_to_each(&self, positions: &[Position]) -> Self {
        self.map_ranges(|ranges| {
            positions.iter().filter(|&&at| ranges.contains(at)).map(|&at| at..=at).collect()
        })
    }

    pub(crate) fn range_count(&self) -> usize {
        self.hidden.len() + self.included.len()
    }

    fn map_ranges(&self, map: impl Fn(&PositionRanges) -> PositionRanges) -> Self {
        Self {
            version: self.version,
            hidden: map(&self.hidden),
            included: map(&self.included),
            unreadable: map(&self.unreadable),
        }
    }

    /// Whether `entry` is listed, in manifests and on pages.
    pub(crate) fn is_listed(&self, entry: &Entry) -> bool {
        let is_included = match entry.left_out {
            None => true,
            Some(LeftOut::Clutter) => self.included.contains(entry.position),
            Some(_) => false,
        };
        is_included && !self.hidden.contains(entry.position)
    }
}

/// One version of one accession, with its decisions applied for one audience on one day.
#[derive(Debug, Clone)]
pub struct View {
    pub accession: Accession,
    pub version: Version,
    pub viewpoint: Viewpoint,
    /// The day on which the rules' dates were evaluated.
    pub day: NaiveDate,
    pub policy: Policy,
    pub scope: Scope,
    /// Counts the listed entries.
    pub tally: Tally,
    /// The transfer's descriptions, overlaid with those by staff.
    pub descriptions: HashMap<EntryId, Description>,
}

/// Why there is no [`Permit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// The caller may not know that the entry exists.
    Hidden,
    /// The entry is listed, but its content is at this level.
    Withheld(Level),
}

impl View {
    pub fn description(&self, id: EntryId) -> Option<&Description> {
        self.descriptions.get(&id)
    }

    /// Checks that this audience may read the content of `entry`. Staff may also read entries that
    /// are left out, in order to review them.
    pub(crate) fn check_access(&self, entry: &Entry) -> Result<(), Refusal> {
        let audience = self.viewpoint.audience;
        let level = self.policy.level(entry.position);
        if audience != Audience::Staff
            && !self.scope.is_listed(entry)
            && !self.knows_copy(entry.position)
        {
            Err(Refusal::Hidden)
        } else if audience.may_read(level) {
            Ok(())
        } else {
            Err(Refusal::Withheld(level))
        }
    }

    /// How much of `entry` is left to an audience that passes [`Self::check_access`], given the
    /// members inside it.
    pub(crate) fn content_access(&self, entry: &Entry) -> ContentAccess {
        let may_read = |level| self.viewpoint.audience.may_read(level);
        match may_read(self.policy.original_level(entry.position)) {
            true => ContentAccess::Whole,
            false if may_read(self.policy.preview_level(entry.position)) => {
                ContentAccess::WithoutOriginal
            }
            false => ContentAccess::Card,
        }
    }

    /// Whether this audience may have the text of `entry`, and what was read from it.
    pub(crate) fn may_read_text(&self, entry: &Entry) -> bool {
        self.check_access(entry).is_ok() && self.content_access(entry) > ContentAccess::Card
    }

    /// The only constructor of a [`Permit`]. `record` must belong to this view's version. Where only
    /// a card may be shown, the permit's record has no recipe and no derivative.
    pub fn permit(self: &Arc<Self>, mut record: Arc<Record>) -> Result<Permit, Refusal> {
        self.check_access(&record.entry)?;
        let digest = record.entry.digest.ok_or(Refusal::Hidden)?;
        if self.content_access(&record.entry) == ContentAccess::Card {
            let entry = Entry { recipe: None, ..record.entry.clone() };
            record = Arc::new(Record { entry, derivative: Derivative::default() });
        }
        Ok(Permit { view: Arc::clone(self), record, digest })
    }

    /// Whether shared caches may store a response built from this view.
    pub fn is_public(&self) -> bool {
        self.viewpoint == Viewpoint::PUBLIC
    }

    /// Differs between any two views whose responses could differ.
    pub(crate) fn cache_key(&self) -> String {
        let Viewpoint { audience, drafts } = self.viewpoint;
        let version = self.version.id.0;
        let revision = self.accession.revision;
        format!("{version}.{revision}.{audience}.{}.{}", u8::from(drafts), self.day)
    }
}

/// Proof that a caller may read one file's content.
#[derive(Debug, Clone)]
pub struct Permit {
    view: Arc<View>,
    record: Arc<Record>,
    digest: Digest,
}

impl Permit {
    pub fn view(&self) -> &Arc<View> {
        &self.view
    }

    pub fn record(&self) -> &Record {
        &self.record
    }

    /// A container's original is refused while the caller may not have one of its members.
    pub(crate) fn check_original(&self) -> Result<(), Refusal> {
        match self.view.policy.original_level(self.record.entry.position) {
            level if self.view.viewpoint.audience.may_read(level) => Ok(()),
            Level::Closed => Err(Refusal::Hidden),
            level => Err(Refusal::Withheld(level)),
        }
    }

    pub fn digest(&self) -> Digest {
        self.digest
    }
}
