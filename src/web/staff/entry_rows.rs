//! Loads the rows of a list, with their findings, titles and mail headers.

use std::collections::HashMap;

use super::{
    accession::AccessionPage,
    entry_row::{EntryRow, MailCells},
    list_query::ListQuery,
};
use crate::{
    archive::{mail::display_subject, review::MailFilter},
    model::{Position, Record},
    web::{Result, auth::StaffContext},
};

/// In the order of `positions`.
pub(super) async fn rows_at(
    context: &StaffContext,
    accession: &AccessionPage,
    list_query: &ListQuery,
    positions: &[Position],
) -> Result<Vec<EntryRow>> {
    let mut records = context.archive.review.records_at(&accession.index.view, positions).await?;
    records.sort_by_cached_key(|it| positions.iter().position(|&at| at == it.entry.position));
    rows_of(context, accession, list_query, &records).await
}

pub(super) async fn rows_of(
    context: &StaffContext,
    accession: &AccessionPage,
    list_query: &ListQuery,
    records: &[Record],
) -> Result<Vec<EntryRow>> {
    let archive = &context.archive;
    let index = &accession.index;
    let positions = Vec::from_iter(records.iter().map(|it| it.entry.position));
    let (mut findings, titles, mut mail) = tokio::try_join!(
        async { Ok(archive.review.findings(index, &positions).await?) },
        accession.titles(context, records.iter().map(|it| it.entry.id).collect()),
        mail_cells(context, accession, records),
    )?;
    let row = |record: &Record| {
        let entry = &record.entry;
        let row = EntryRow::new(record, index, &accession.links, list_query, &context.urls);
        EntryRow {
            name: titles.name(entry.id, &entry.path),
            folder: titles.path(entry.id, &row.folder),
            findings: findings.remove(&entry.position).unwrap_or_default(),
            mail: mail.remove(&entry.position),
            ..row
        }
    };
    Ok(records.iter().map(row).collect())
}

async fn mail_cells(
    context: &StaffContext,
    accession: &AccessionPage,
    records: &[Record],
) -> Result<HashMap<Position, MailCells>> {
    let AccessionPage { index, links, .. } = accession;
    let entries = records.iter().map(|record| &record.entry);
    let messages =
        Vec::from_iter(entries.filter(|it| index.content.messages.contains(it.position)));
    if messages.is_empty() {
        return Ok(HashMap::new());
    }
    let mail = &context.archive.mail;
    let headers = mail.headers(&index.view, messages.iter().copied()).await?;
    let people = mail.correspondents(&index.view).await?;
    let thread_of = |at| people.mail.message_at(at).map(|it| it.thread);
    let threads = messages.iter().filter_map(|it| thread_of(it.position));
    let mut lengths: HashMap<Position, u64> = threads.map(|thread| (thread, 0)).collect();
    for message in &people.mail.messages {
        if let Some(length) = lengths.get_mut(&message.thread) {
            *length += u64::from(index.kept.contains(message.position));
        }
    }
    let cells = messages.into_iter().filter_map(|entry| {
        let header = &headers.get(&entry.position)?.header;
        let length = thread_of(entry.position).and_then(|it| lengths.get(&it).copied());
        let thread = MailFilter { thread: Some(entry.id), ..MailFilter::default() };
        let person = header.from.as_ref().and_then(|from| people.person_of(from));
        let cells = MailCells {
            subject: display_subject(header.subject.as_deref()),
            sender: person.map(|it| (links.sent_by(it.key()), it.name.clone())),
            thread: length.filter(|&length| length > 1).map(|it| (links.messages(thread), it)),
        };
        Some((entry.position, cells))
    });
    Ok(cells.collect())
}
