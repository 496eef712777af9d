//! The form that decides on a whole thread, or on all the mail of one person.

use super::{accession::AccessionPage, list_query::ListQuery};
use crate::{
    archive::review::MailFilter,
    model::Digest,
    web::{Result, auth::StaffContext},
};

pub(super) struct MailDecisionForm {
    /// Such as "from Ann Crick", to follow "messages".
    pub description: String,
    /// The query string of the list of its messages.
    pub filter: String,
    pub count: u64,
    /// Lets the form be refused if it has come to mean other messages.
    pub digest: Digest,
}

impl MailDecisionForm {
    /// `None` unless `list_query` asks for a thread or a person.
    pub async fn load(
        context: &StaffContext,
        accession: &AccessionPage,
        list_query: &ListQuery,
    ) -> Result<Option<Self>> {
        let review = &context.archive.review;
        let index = &accession.index;
        let Some(digest) = review.mail_digest(index, &list_query.mail).await? else {
            return Ok(None);
        };
        let people = context.archive.mail.correspondents(&index.view).await?;
        let MailFilter { thread, sender, recipient, correspondent } = &list_query.mail;
        let mut words = Vec::from_iter(thread.map(|_| "in this thread".to_owned()));
        for (role, address) in [("from", sender), ("to", recipient), ("from or to", correspondent)]
        {
            let person = address.as_ref().and_then(|it| people.find(it).ok());
            words.extend(person.map(|it| format!("{role} {}", people.people[it].name)));
        }
        Ok(Some(Self {
            description: words.join(" and "),
            filter: list_query.to_query_string(),
            count: review.select(index, &list_query.selection()).await?.count(),
            digest,
        }))
    }
}
