//! A mail message as it is read: its fields, its whole body as plain text, and its thread.

use super::{
    labels::Labels,
    metadata::{AccessBadge, DetailRow},
    target::BrowseTarget,
};
use crate::{
    access::Permit,
    model::{Entry, MailMessage},
    web::{Result, locale::Localised},
};

/// How many messages of its thread are listed on each side of a message.
const THREAD_NEIGHBOURS: usize = 50;

/// A message in a list.
pub(super) struct MessageRow {
    pub link: String,
    pub label: Localised,
    pub date: String,
    pub sender: String,
    pub badge: Option<AccessBadge>,
    pub is_current: bool,
}

impl MessageRow {
    pub fn new(
        target: &BrowseTarget<'_>,
        labels: &Labels<'_>,
        entry: &Entry,
        message: &MailMessage,
    ) -> Self {
        let from = message.header.from.as_ref();
        Self {
            link: target.links.entry(entry),
            label: labels.of(entry),
            date: message.date.map(|it| it.date.without_time().to_string()).unwrap_or_default(),
            sender: from.and_then(|it| it.name.clone().or(it.address.clone())).unwrap_or_default(),
            badge: target.context.badge(&target.view, entry),
            is_current: entry.id == target.record.entry.id,
        }
    }
}

pub(super) struct MessageText {
    pub fields: Vec<DetailRow>,
    pub body: String,
    /// Oldest first. Empty if the message stands alone.
    pub thread: Vec<MessageRow>,
}

impl MessageText {
    /// `None` unless the file is one message, whose text the caller may read.
    pub async fn load(target: &BrowseTarget<'_>, permit: &Permit) -> Result<Option<Self>> {
        let BrowseTarget { context, view, .. } = target;
        let entry = &permit.record().entry;
        if context.archive.mail.headers(view, [entry]).await?.is_empty() {
            return Ok(None);
        }
        let text = context.archive.texts.read_shared(permit).await?;
        let text = String::from_utf8_lossy(&text);
        let (fields, body) = MailMessage::split_text(&text);
        let row = |(name, value): (&str, &str)| DetailRow {
            label: Localised::plain(context.locale.mail_field(name)),
            value: Localised::plain(value),
            link: None,
        };
        Ok(Some(Self {
            fields: fields.into_iter().map(row).collect(),
            body: body.to_owned(),
            thread: thread(target).await?,
        }))
    }
}

async fn thread(target: &BrowseTarget<'_>) -> Result<Vec<MessageRow>> {
    let BrowseTarget { context, view, record, .. } = target;
    let archive = &context.archive;
    let all = archive.mail.readable_thread(view, &record.entry).await?;
    let own = all.iter().position(|&at| at == record.entry.position).unwrap_or_default();
    let near =
        &all[own.saturating_sub(THREAD_NEIGHBOURS)..all.len().min(own + THREAD_NEIGHBOURS + 1)];
    let records = archive.browse.listed_records(view, near).await?;
    let entries = || records.iter().map(|record| -> &Entry { &record.entry });
    let labels = Labels::load(context, view, entries()).await?;
    let headers = archive.mail.headers(view, entries()).await?;
    let rows = Vec::from_iter(near.iter().filter_map(|position| {
        let entry = entries().find(|entry| entry.position == *position)?;
        Some(MessageRow::new(target, &labels, entry, headers.get(position)?))
    }));
    Ok(if rows.len() > 1 { rows } else { Vec::new() })
}
