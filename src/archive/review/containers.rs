//! What containers add to a review: members, and access that flows up from them.

use super::{filter::Location, index::ReviewIndex, position_set::PositionSet};
use crate::{access::Level, model::Position};

/// A container whose download needs a stricter level than its own, because of what it holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Withholding {
    pub level: Level,
    pub covers_preview: bool,
    /// The files inside it at a stricter level than its own. All counts are 0 if the cause is an
    /// empty folder, or a member that this version could not unpack.
    pub stricter: u64,
    pub excluded: u64,
    /// The messages that their mailbox marks as deleted, and that are left out.
    pub deleted: u64,
}

/// A container that a filter matches along with only some of the files inside it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PartlyMatched {
    pub position: Position,
    /// The files that a decision on it would affect although they do not match.
    pub others: u64,
}

impl ReviewIndex {
    pub(crate) fn has_members(&self) -> bool {
        self.content.members.count() > 0
    }

    /// The positions inside the entry at `position`.
    pub(crate) fn inside(&self, position: Position) -> std::ops::RangeInclusive<Position> {
        position + 1..=self.facts.last.get(position as usize).copied().unwrap_or(position)
    }

    pub(crate) fn located(&self, set: &PositionSet, location: Location) -> PositionSet {
        match location {
            Location::Source => set - &self.content.members,
            Location::Containers => set & &self.content.members,
        }
    }

    /// All that lies inside the containers of `set`.
    pub(crate) fn members_of(&self, set: &PositionSet) -> PositionSet {
        let mut members = PositionSet::default();
        (set & &self.content.containers)
            .iter()
            .for_each(|at| members.insert_range(self.inside(at)));
        members
    }

    /// The members that only readers see listed, because their container is restricted.
    pub(crate) fn unlisted(&self) -> PositionSet {
        let inside = self.members_of(self.at_least(Level::Restricted));
        &(&inside & &self.kept) - self.at_least(Level::Closed)
    }

    /// The listed containers whose download is withheld because of a member.
    pub(crate) fn withheld_downloads(&self) -> PositionSet {
        let policy = &self.view.policy;
        self.shown_containers_where(|at| policy.original_level(at) > policy.level(at))
    }

    /// Those of them whose preview and text are withheld as well.
    pub(crate) fn withheld_previews(&self) -> PositionSet {
        let policy = &self.view.policy;
        self.shown_containers_where(|at| policy.preview_level(at) > policy.level(at))
    }

    fn shown_containers_where(&self, test: impl Fn(Position) -> bool) -> PositionSet {
        &self.view.policy.holders_of_withheld().filter(|&at| test(at)).collect() & &self.shown()
    }

    /// The files that anybody could get something of.
    pub(crate) fn readable(&self) -> PositionSet {
        let policy = &self.view.policy;
        let cards = self.shown_containers_where(|at| policy.preview_level(at) >= Level::Restricted);
        &(&self.kept - self.at_least(Level::Restricted)) - &cards
    }

    /// The files that the public would see listed.
    pub(crate) fn shown(&self) -> PositionSet {
        &(&self.kept - self.at_least(Level::Closed)) - &self.unlisted()
    }

    /// The files, anywhere, at a stricter level than the entry at `position`.
    pub(super) fn stricter_than(&self, position: Position) -> PositionSet {
        let own = self.view.policy.level(position);
        let next = Level::ALL.iter().find(|&&level| level > own);
        next.map(|&level| self.at_least(level) & &self.kept).unwrap_or_default()
    }

    pub(crate) fn withholding(&self, position: Position) -> Option<Withholding> {
        let policy = &self.view.policy;
        let own = policy.level(position);
        let level = policy.original_level(position);
        (level > own && self.kept.contains(position)).then(|| Withholding {
            level,
            covers_preview: policy.preview_level(position) > own,
            stricter: self.stricter_than(position).count_in(self.inside(position)),
            excluded: self.excluded_files().count_in(self.inside(position)),
            deleted: self.deleted_messages().count_in(self.inside(position)),
        })
    }

    /// No other clutter is read, so none is known as a message.
    pub(super) fn deleted_messages(&self) -> PositionSet {
        &(&self.facts.clutter & &self.content.messages) & &self.left_out
    }

    /// The containers in `matches` that hold both matches and other files, which are less strict
    /// than `level` now. A message is never one: its attachments go with it.
    pub(crate) fn partly_matched(
        &self,
        matches: &PositionSet,
        level: Option<Level>,
    ) -> Vec<PartlyMatched> {
        let messages = &self.content.messages;
        let mut others = &(&self.kept - matches) - &self.members_of(&(matches & messages));
        if let Some(level) = level {
            others = &others - self.at_least(level);
        }
        let containers = &(matches & &self.content.containers) - messages;
        let holding_matches = containers.iter().filter(|&at| matches.count_in(self.inside(at)) > 0);
        holding_matches
            .map(|position| PartlyMatched {
                position,
                others: others.count_in(self.inside(position)),
            })
            .filter(|container| container.others > 0)
            .collect()
    }
}
