//! Finds the messages of a thread or of a person.

use super::{Review, filter::MailFilter, index::ReviewIndex, position_set::PositionSet};
use crate::{
    archive::{
        error::{RequestError, Result},
        mail::IndexedMessage,
    },
    model::Digest,
};

impl Review {
    /// `None` if `filter` has no condition. Attachments are not among the matches.
    pub(super) async fn match_mail(
        &self,
        index: &ReviewIndex,
        filter: &MailFilter,
    ) -> Result<Option<PositionSet>> {
        if filter.is_empty() {
            return Ok(None);
        }
        let people = self.mail.correspondents(&index.view).await?;
        let mut thread = None;
        if let Some(id) = filter.thread {
            let record = self.views.record(&index.view, id).await?;
            let message = record.and_then(|it| people.mail.message_at(it.entry.position));
            let unknown = || RequestError::Unknown("the latest version has no such message".into());
            thread = Some(message.ok_or_else(unknown)?.thread);
        }
        let find =
            |address: &Option<String>| address.as_ref().map(|it| people.find(it)).transpose();
        let sender = find(&filter.sender)?;
        let recipient = find(&filter.recipient)?;
        let either = find(&filter.correspondent)?;
        let is_match = |message: &&IndexedMessage| {
            let is_from = |person| people.sender(message) == Some(person);
            let is_to = |person| people.recipients(message).any(|it| it == person);
            thread.is_none_or(|thread| message.thread == thread)
                && sender.is_none_or(is_from)
                && recipient.is_none_or(is_to)
                && either.is_none_or(|person| is_from(person) || is_to(person))
        };
        Ok(Some(people.mail.messages.iter().filter(is_match).map(|it| it.position).collect()))
    }

    /// Changes when `filter` comes to mean other messages, as it does when addresses are merged.
    pub async fn mail_digest(
        &self,
        index: &ReviewIndex,
        filter: &MailFilter,
    ) -> Result<Option<Digest>> {
        let messages = self.match_mail(index, filter).await?;
        let bytes = |set: PositionSet| Vec::from_iter(set.iter().flat_map(i32::to_le_bytes));
        Ok(messages.map(|set| Digest::of(&bytes(set))))
    }
}
