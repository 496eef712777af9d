//! Makes room for members among the positions that a walk gave out before any file was opened.

use crate::model::{Entry, Position};

/// For the entries of one walk: the source's, or those directly inside one container.
pub(super) struct Renumbering {
    /// The final position of the walk's root.
    root: Position,
    /// The walk's position of each container so far, with the count of members up to its end.
    inserted: Vec<(Position, Position)>,
}

impl Renumbering {
    pub fn new(root: Position) -> Self {
        Self { root, inserted: Vec::new() }
    }

    /// The final position of the entry that the walk put at `position`.
    pub fn position(&self, position: Position) -> Position {
        let before = self.inserted.partition_point(|&(container, _)| container < position);
        self.root + position + before.checked_sub(1).map_or(0, |last| self.inserted[last].1)
    }

    /// Call for each container in the walk's order, before [`Self::apply`] to it.
    pub fn insert_members(&mut self, container: Position, count: Position) {
        let earlier = self.inserted.last().map_or(0, |&(_, total)| total);
        self.inserted.push((container, earlier + count));
    }

    /// A folder must come after all that is inside it.
    pub fn apply(&self, entry: &mut Entry) {
        entry.position = self.position(entry.position);
        entry.last = self.position(entry.last + 1) - 1;
        entry.parent = entry.parent.map(|parent| self.position(parent));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{EntryId, EntryKind};

    #[test]
    fn a_container_and_its_folder_grow_and_later_entries_move() {
        let mut renumbering = Renumbering::new(100);
        renumbering.insert_members(2, 10);
        let renumber = |position, last, parent| {
            let entry = Entry::new(EntryId([0; 16]), position, "a".into(), EntryKind::File);
            let mut entry = Entry { last, parent: Some(parent), ..entry };
            renumbering.apply(&mut entry);
            (entry.position, entry.last, entry.parent.unwrap())
        };
        assert_eq!(renumber(2, 2, 1), (102, 112, 101));
        assert_eq!(renumber(1, 2, 0), (101, 112, 100));
        assert_eq!(renumber(4, 4, 3), (114, 114, 113));
    }
}
