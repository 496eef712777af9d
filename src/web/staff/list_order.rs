//! Puts the entries of a list in order, and cuts it into pages.

use std::{collections::HashMap, sync::Arc};

use super::list_query::SortOrder;
use crate::{
    archive::{
        Archive,
        mail::Correspondents,
        review::{PositionSet, ReviewIndex},
    },
    model::Position,
    web::Result,
};

pub(super) struct ListPage {
    pub positions: Vec<Position>,
    /// How many entries come before it.
    pub offset: u64,
    /// Where the pages on either side of it start.
    pub previous: Option<Position>,
    pub next: Option<Position>,
}

pub(super) struct ListOrder<'a> {
    index: &'a ReviewIndex,
    order: Option<SortOrder>,
    /// Only for the orders that need them.
    people: Option<Arc<Correspondents>>,
}

impl<'a> ListOrder<'a> {
    pub async fn load(
        archive: &Archive,
        index: &'a ReviewIndex,
        order: Option<SortOrder>,
    ) -> Result<Self> {
        let people = match order {
            Some(SortOrder::Sender | SortOrder::Thread) => {
                Some(archive.mail.correspondents(&index.view).await?)
            }
            _ => None,
        };
        Ok(Self { index, order, people })
    }

    /// How many of `set` come before `position`, and those on either side of it.
    pub fn place_in(&self, set: &PositionSet, position: Position) -> (u64, [Option<Position>; 2]) {
        if self.order.is_none() {
            let after = set.within(position + 1..=Position::MAX).next();
            return (
                set.count_in(0..=position - 1),
                [set.within(0..=position - 1).next_back(), after],
            );
        }
        let with_it = set | &PositionSet::from(position..=position);
        let all: Vec<_> = self.sorted(&with_it).collect();
        let rank = all.iter().position(|&it| it == position).unwrap_or(0);
        (rank as u64, [rank.checked_sub(1).map(|before| all[before]), all.get(rank + 1).copied()])
    }

    /// The page of `set` that starts at `start`, or the first if a decision has emptied that.
    pub fn page_of(&self, set: &PositionSet, start: Position, size: usize) -> ListPage {
        let before = if start > 0 { self.place_in(set, start).0 } else { 0 };
        let offset = if before < set.count() { before as usize } else { 0 };
        let first_before = offset.saturating_sub(size);
        let mut around: Vec<_> =
            self.sorted(set).skip(first_before).take(offset - first_before + size + 1).collect();
        let mut positions = around.split_off(offset - first_before);
        let next = (positions.len() > size).then(|| positions.pop()).flatten();
        ListPage { positions, offset: offset as u64, previous: around.first().copied(), next }
    }

    /// In every order, attachments follow their message where `set` has both.
    fn sorted<'s>(&self, set: &'s PositionSet) -> Box<dyn Iterator<Item = Position> + 's> {
        let Some(order) = self.order else { return Box::new(set.iter()) };
        let index = self.index;
        let positions = Vec::from_iter(set.iter());
        let mut groups = Vec::new();
        let mut rest = positions.as_slice();
        while let Some(&first) = rest.first() {
            let length = match index.content.messages.contains(first) {
                true => rest.partition_point(|at| at <= index.inside(first).end()),
                false => 1,
            };
            let (group, after) = rest.split_at(length.max(1));
            groups.push(group);
            rest = after;
        }
        let thread_starts = self.thread_starts();
        groups.sort_by_cached_key(|group| {
            let at = group[0];
            let is_file = index.facts.files.contains(at);
            (is_file, self.mail_key(at, &thread_starts), index.date_at(at))
        });
        if order == SortOrder::NewestFirst {
            groups.reverse();
        }
        Box::new(groups.concat().into_iter())
    }

    /// The date of the oldest message of each thread, if the list is in threads.
    fn thread_starts(&self) -> HashMap<Position, i64> {
        let people = self.people.iter().filter(|_| self.order == Some(SortOrder::Thread));
        let mut starts = HashMap::new();
        for message in people.flat_map(|people| &people.mail.messages) {
            let sent = message.sent.unwrap_or(i64::MAX);
            let start = starts.entry(message.thread).or_insert(sent);
            *start = sent.min(*start);
        }
        starts
    }

    /// What comes before the date in the order: the sender, or the thread.
    fn mail_key(&self, at: Position, starts: &HashMap<Position, i64>) -> Option<(i64, Position)> {
        let people = self.people.as_ref()?;
        let message = people.mail.message_at(at)?;
        Some(match starts.get(&message.thread) {
            Some(&start) => (start, message.thread),
            None => (people.sender(message).map_or(i64::MAX, |person| person as i64), 0),
        })
    }
}
