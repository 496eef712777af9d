//! What documents and pages may say about a listed entry. This is the only place that decides
//! which facts about a withheld file are disclosed.

use super::{ContentAccess, Level, Refusal, View};
use crate::model::{
    Description, Digest, Entry, EntryId, Format, ImageId, Notice, RawPath, Record, Size,
    SourcedDate, Timestamp,
};

/// As much of a record as one audience may know. A builder that takes this, and not the
/// [`Record`], cannot reach the digest, dimensions, duration, pages or surrogates of a withheld
/// file.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Disclosure<'a> {
    /// The audience may have the content.
    Shown { facts: ListedFacts<'a>, record: &'a Record },
    /// A container whose preview would show a member that the audience may not have.
    Card { facts: ListedFacts<'a> },
    /// The audience may know of the entry, and sees `notice` in place of its content.
    Withheld { facts: ListedFacts<'a>, notice: Notice },
}

/// What may be disclosed about any listed entry, even if its content is withheld. Adding a field
/// here discloses it for every advisory and restricted file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ListedFacts<'a> {
    pub id: EntryId,
    pub path: &'a RawPath,
    /// In bytes; `None` unless the entry is a file.
    pub size: Option<u64>,
    pub modified: Option<Timestamp>,
    pub format: Option<&'a Format>,
    pub level: Level,
    /// Whether the audience may read the file itself, but not its original, for a member's sake.
    pub holds_withheld: bool,
}

impl View {
    /// The only way to a [`Disclosure`]. `record` must be of this view's version, and listed in its
    /// scope: a hidden entry is treated as withheld, which still reveals its name.
    pub(crate) fn disclose<'a>(&self, record: &'a Record) -> Disclosure<'a> {
        let entry = &record.entry;
        let access = self.check_access(entry).map(|()| self.content_access(entry));
        let facts = ListedFacts {
            holds_withheld: access.is_ok_and(|access| access != ContentAccess::Whole),
            id: entry.id,
            path: &entry.path,
            size: entry.size(),
            modified: entry.modified(),
            format: entry.format.as_ref(),
            level: self.policy.level(entry.position),
        };
        match access {
            Ok(ContentAccess::Card) => Disclosure::Card { facts },
            Ok(_) => Disclosure::Shown { facts, record },
            Err(Refusal::Withheld(Level::Advisory)) => {
                Disclosure::Withheld { facts, notice: Notice::Advisory }
            }
            Err(_) => Disclosure::Withheld { facts, notice: Notice::Restricted },
        }
    }

    /// The best date of `entry` that this audience may know. The date `in_content` is withheld with
    /// the content.
    pub(crate) fn best_date(
        &self,
        entry: &Entry,
        in_content: Option<SourcedDate>,
    ) -> Option<SourcedDate> {
        let described = self.description(entry.id).and_then(Description::date);
        let in_content = in_content.filter(|_| self.may_read_text(entry));
        SourcedDate::best(described, in_content, entry.modified())
    }
}

impl<'a> Disclosure<'a> {
    pub fn facts(&self) -> &ListedFacts<'a> {
        let (Self::Shown { facts, .. } | Self::Card { facts } | Self::Withheld { facts, .. }) =
            self;
        facts
    }

    /// The whole record, unless the content is withheld.
    pub fn shown(&self) -> Option<&'a Record> {
        match self {
            Self::Shown { record, .. } => Some(record),
            Self::Card { .. } | Self::Withheld { .. } => None,
        }
    }

    /// The digest of the original, if the audience may have that.
    pub fn digest(&self) -> Option<Digest> {
        self.shown().filter(|_| !self.facts().holds_withheld)?.entry.digest
    }

    /// The image that represents the entry, and its size: the preview, or else the notice's card.
    pub fn still(&self) -> (ImageId, Size) {
        match self {
            Self::Shown { facts, record } => {
                (ImageId::File(facts.id), record.derivative.still.size())
            }
            Self::Card { facts } => (ImageId::File(facts.id), Size::PAGE),
            Self::Withheld { notice, .. } => (ImageId::Notice(*notice), Size::PAGE),
        }
    }
}
