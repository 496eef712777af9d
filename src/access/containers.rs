//! Access flows up: a container holds the bytes of its members, so nobody may get from it what they
//! could not get from a member.

use std::collections::{BTreeMap, HashMap, HashSet};

use chrono::NaiveDate;

use super::{AccessionDecisions, DeletedMail, Level};
use crate::model::{Position, RawPath};

/// A file of a version that lies above a path with decisions, or above deleted mail.
#[derive(Debug, Clone)]
pub(crate) struct ContainerFacts {
    pub path: RawPath,
    pub position: Position,
    /// Whether all that it holds is among the version's entries.
    pub is_fully_unpacked: bool,
    /// Whether its preview and text may show something of a member.
    pub shows_members: bool,
}

/// How much of a file an audience gets that may read the file itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ContentAccess {
    /// Only a card with its name, format and size.
    Card,
    /// Its preview and text, which show nothing of its members.
    WithoutOriginal,
    Whole,
}

/// For each container that holds something that is not open, the strictest level inside it. An
/// excluded member counts as closed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct HeldLevels(BTreeMap<Position, HeldLevel>);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct HeldLevel {
    original: Level,
    preview: Level,
}

impl HeldLevels {
    /// `present` has those paths of `decisions` that the version has. A member that it lacks may
    /// still be in a container that was not unpacked, or not all of it.
    pub fn new(
        decisions: &AccessionDecisions,
        present: &HashSet<&RawPath>,
        containers: &[ContainerFacts],
        day: NaiveDate,
    ) -> Self {
        let by_path: HashMap<_, _> = containers.iter().map(|it| (&it.path, it)).collect();
        let mut held = Self::default();
        for (path, entry) in decisions.iter().take_while(|_| !containers.is_empty()) {
            let level = match entry.exclusion() {
                Some(_) => Level::Closed,
                None => entry.schedule().level_on(day),
            };
            let mut above = path.ancestors().filter_map(|it| by_path.get(&it).copied()).peekable();
            let is_gone =
                |nearest: &&ContainerFacts| nearest.is_fully_unpacked && !present.contains(path);
            if level == Level::Open || above.peek().is_none_or(is_gone) {
                continue;
            }
            for &ContainerFacts { position, shows_members, .. } in above {
                held.raise(position, level, if shows_members { level } else { Level::Open });
            }
        }
        held
    }

    /// Withholds the originals above `folders`. No preview shows deleted mail, so those stay.
    pub fn add_deleted_mail(&mut self, folders: &[&DeletedMail], containers: &[ContainerFacts]) {
        let above: HashSet<_> = folders.iter().flat_map(|it| it.path.ancestors()).collect();
        for container in containers.iter().filter(|it| above.contains(&it.path)) {
            self.raise(container.position, Level::Closed, Level::Open);
        }
    }

    fn raise(&mut self, position: Position, original: Level, preview: Level) {
        let held = self.0.entry(position).or_insert(HeldLevel { original, preview });
        held.original = held.original.max(original);
        held.preview = held.preview.max(preview);
    }

    pub fn positions(&self) -> impl Iterator<Item = Position> {
        self.0.keys().copied()
    }

    pub fn of_original(&self, position: Position) -> Level {
        self.0.get(&position).map_or(Level::Open, |held| held.original)
    }

    pub fn of_preview(&self, position: Position) -> Level {
        self.0.get(&position).map_or(Level::Open, |held| held.preview)
    }

    /// The containers whose preview and text show something at `level` or stricter.
    pub fn previews_at_least(&self, level: Level) -> impl Iterator<Item = Position> {
        self.0.iter().filter(move |(_, held)| held.preview >= level).map(|(&position, _)| position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        access::{Decision, PathDecision, Provenance},
        model::VersionId,
    };

    #[test]
    fn a_member_that_is_not_listed_counts_only_where_it_may_still_be() {
        let member = RawPath::from("a.zip/b.eml/c.txt");
        let mut decisions = AccessionDecisions::default();
        let by = Provenance { act: 1, version: VersionId(1), is_staff: true };
        decisions.apply(&PathDecision::new(member.clone(), Decision::Inclusion(false)), by);
        let levels = |is_present: bool, is_fully_unpacked: bool| {
            let container = |path: &str, position| ContainerFacts {
                path: path.into(),
                position,
                is_fully_unpacked,
                shows_members: position == 1,
            };
            let containers = [container("a.zip", 1), container("a.zip/b.eml", 2)];
            let present = HashSet::from_iter(is_present.then_some(&member));
            let held = HeldLevels::new(&decisions, &present, &containers, NaiveDate::MIN);
            [held.of_original(1), held.of_preview(1), held.of_original(2), held.of_preview(2)]
        };
        let withheld = [Level::Closed, Level::Closed, Level::Closed, Level::Open];
        assert_eq!([levels(true, true), levels(false, false)], [withheld; 2]);
        assert_eq!(levels(false, true), [Level::Open; 4]);
    }
}
