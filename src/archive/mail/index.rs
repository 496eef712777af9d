//! Every message of a version with its date, thread and correspondents, whoever may see it.

use std::collections::HashMap;

use futures_util::TryStreamExt;

use super::threads::ThreadBuilder;
use crate::{
    catalogue,
    catalogue::Catalogue,
    model::{Correspondent, Position, VersionId},
};

#[derive(Debug, Clone)]
pub(crate) struct IndexedMessage {
    pub position: Position,
    /// In seconds since 1970.
    pub sent: Option<i64>,
    /// The position of the first message of its thread.
    pub thread: Position,
    /// Indexes into [`MailIndex::correspondents`].
    pub from: Option<u32>,
    pub recipients: Box<[u32]>,
}

#[derive(Debug, Default)]
pub(crate) struct MailIndex {
    /// In tree order. Threads cross folders and mailboxes, since replies are kept under "Sent".
    pub messages: Vec<IndexedMessage>,
    /// One for each address, or for each name that came without one, as it was first written.
    pub correspondents: Vec<Correspondent>,
}

/// What tells one correspondent from another.
pub(super) fn address_key(person: &Correspondent) -> Option<String> {
    let written = [&person.address, &person.name].into_iter().flatten();
    written.map(|it| it.trim()).find(|it| !it.is_empty()).map(str::to_lowercase)
}

impl MailIndex {
    pub(super) async fn load(catalogue: &Catalogue, version: VersionId) -> catalogue::Result<Self> {
        let mut index = Self::default();
        let mut threads = ThreadBuilder::default();
        let mut numbers = HashMap::new();
        let mut rows = catalogue.readings().stream_messages(version);
        while let Some(row) = rows.try_next().await? {
            threads.add(&row.header);
            let mut number = |person| index.add_correspondent(&mut numbers, person);
            let from = row.header.from.and_then(&mut number);
            let recipients = row.header.recipients.into_iter().filter_map(number).collect();
            let position = row.position;
            let sent = row.date.map(|it| it.date.utc_seconds());
            index.messages.push(IndexedMessage {
                position,
                sent,
                thread: position,
                from,
                recipients,
            });
        }
        for number in 0..index.messages.len() {
            let first = threads.thread_of(number as u32) as usize;
            index.messages[number].thread = index.messages[first].position;
        }
        Ok(index)
    }

    fn add_correspondent(
        &mut self,
        numbers: &mut HashMap<String, u32>,
        person: Correspondent,
    ) -> Option<u32> {
        let key = address_key(&person)?;
        let next = self.correspondents.len() as u32;
        let number = *numbers.entry(key).or_insert(next);
        match self.correspondents.get_mut(number as usize) {
            Some(known) => known.name = known.name.take().or(person.name),
            None => self.correspondents.push(person),
        }
        Some(number)
    }

    pub fn message_at(&self, position: Position) -> Option<&IndexedMessage> {
        let found = self.messages.binary_search_by_key(&position, |message| message.position);
        self.messages.get(found.ok()?)
    }

    /// The positions of the messages in the thread of the one at `position`, oldest first.
    pub fn thread_with(&self, position: Position) -> Vec<Position> {
        let Some(own) = self.message_at(position) else { return Vec::new() };
        let mut thread = Vec::from_iter(self.messages.iter().filter(|it| it.thread == own.thread));
        thread.sort_by_key(|message| (message.sent.is_none(), message.sent));
        thread.into_iter().map(|message| message.position).collect()
    }
}
