//! A mail message on its staff page: its header, its body as plain text, its attachments and its
//! thread.

use std::sync::Arc;

use super::{
    accession::AccessionPage,
    entry_row::EntryRow,
    entry_rows::rows_at,
    list_query::ListQuery,
    mail_decision::MailDecisionForm,
    marked_text::{TextRun, mark},
};
use crate::{
    archive::review::MailFilter,
    model::{MailMessage, Record},
    web::{Result, auth::StaffContext},
};

const MAX_ATTACHMENTS_SHOWN: usize = 100;
/// How many messages of its thread are listed on each side of a message.
const THREAD_NEIGHBOURS: usize = 25;

pub(super) struct MessagePanel {
    pub fields: Vec<(String, String)>,
    pub body: Vec<TextRun>,
    /// At any depth.
    pub attachments: Vec<EntryRow>,
    pub more_attachments: u64,
    /// Oldest first. Empty if the message stands alone.
    pub thread: Vec<EntryRow>,
    pub thread_form: Option<MailDecisionForm>,
}

impl MessagePanel {
    /// `None` unless `row`, which is that of `record`, is a message.
    pub async fn load(
        context: &StaffContext,
        accession: &AccessionPage,
        list_query: &ListQuery,
        record: &Record,
        row: &EntryRow,
    ) -> Result<Option<Self>> {
        let archive = &context.archive;
        let index = &accession.index;
        let position = record.entry.position;
        let permit =
            row.mail.as_ref().and_then(|_| index.view.permit(Arc::new(record.clone())).ok());
        let Some(permit) = permit else { return Ok(None) };
        let text = archive.texts.read(&permit).await?.replace('\u{C}', "");
        let (fields, body) = MailMessage::split_text(&text);
        let fields = fields.into_iter().filter(|(name, _)| !["Subject", "Attached"].contains(name));
        let findings = row.findings.iter().filter(|status| !status.dismissed);
        let values = findings.flat_map(|it| &it.finding.passages).map(|it| it.exact.as_str());

        let inside = index.facts.files.within(index.inside(position));
        let attachments = Vec::from_iter(inside.take(MAX_ATTACHMENTS_SHOWN));
        let all_attachments = index.facts.files.count_in(index.inside(position));

        let mut thread = archive.mail.index(&index.view).await?.thread_with(position);
        thread.retain(|&at| at == position || index.kept.contains(at));
        let own = thread.iter().position(|&at| at == position).unwrap_or_default();
        let end = thread.len().min(own + THREAD_NEIGHBOURS + 1);
        let thread = &thread[own.saturating_sub(THREAD_NEIGHBOURS)..end];
        let of_thread = ListQuery::of_mail(MailFilter {
            thread: Some(record.entry.id),
            ..MailFilter::default()
        });
        let (thread, thread_form) = match thread {
            [] | [_] => (Vec::new(), None),
            _ => (
                rows_at(context, accession, &of_thread, thread).await?,
                MailDecisionForm::load(context, accession, &of_thread).await?,
            ),
        };
        Ok(Some(Self {
            fields: fields.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
            body: mark(body, values),
            more_attachments: all_attachments - attachments.len() as u64,
            attachments: rows_at(context, accession, list_query, &attachments).await?,
            thread,
            thread_form,
        }))
    }

    /// The anchor and text of each value that is marked in the body.
    pub fn marks(&self) -> Vec<(usize, &str)> {
        self.body.iter().filter_map(|run| Some((run.anchor?, run.text.as_str()))).collect()
    }
}
