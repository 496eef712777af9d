//! The accessions, the ingests that are under way, and the form that starts one.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};
use askama::Template;

use super::{desk::Standing, links::Links};
use crate::{
    catalogue::IngestStatus,
    iiif::encoded,
    model::{Reference, human_size},
    pipeline::{
        Reading, Summary,
        jobs::{Submission, Ticket},
    },
    web::{
        Result,
        review::{
            fields::{Fields, LARGEST_FORM},
            frame::{Frame, redirect, render},
            staff::{OPERATORS, REVIEWERS, Visit},
        },
    },
};

const PAGE: usize = 100;
/// Of the ingests that are looked at, all that are under way are shown, and this many that ended.
const ENDED: usize = 5;

#[derive(Template)]
#[template(path = "review/home.html")]
struct Home {
    frame: Frame,
    accessions: Vec<Summary>,
    next: Option<String>,
    tickets: Vec<Ticket>,
    may_review: bool,
    has_roots: bool,
    folders: Vec<String>,
}

fn is_under_way(ticket: &Ticket) -> bool {
    matches!(ticket.status, IngestStatus::Queued | IngestStatus::Running)
}

impl Home {
    fn link(&self, reference: &Reference) -> String {
        Links::new(&self.frame.base, reference).to("accession")
    }

    fn standing(&self, accession: &Summary) -> Standing {
        Standing::new(accession.version, accession.published_version)
    }

    fn size(&self, accession: &Summary) -> String {
        human_size(accession.bytes)
    }

    fn is_live(&self) -> bool {
        self.tickets.iter().any(is_under_way)
    }

    /// Its words, and the thousandths that are done if that is known.
    fn progress(&self, ticket: &Ticket) -> (String, Option<u64>) {
        let Some(Reading { stage, entries, total_entries, bytes, total_bytes }) = ticket.progress
        else {
            return ("Waiting for a worker".to_owned(), None);
        };
        let done = (bytes / (total_bytes / 1000).max(1)).min(1000);
        let done =
            Some(done).filter(|_| total_bytes > 0).or((entries * 1000).checked_div(total_entries));
        let of = if total_entries > 0 {
            format!(" of {}", self.frame.number(total_entries))
        } else {
            String::new()
        };
        (format!("{stage}: {}{of}", self.frame.number(entries)), done)
    }

    fn class(&self, ticket: &Ticket) -> &str {
        match ticket.status {
            IngestStatus::Done => "good",
            IngestStatus::Incomplete => "caution",
            IngestStatus::Failed => "danger",
            _ => "",
        }
    }
}

pub async fn show(visit: Visit) -> Result<HttpResponse> {
    let (identity, archive) = (visit.require(OPERATORS)?, &visit.archive);
    let after: Option<Reference> = Fields::of_query(&visit.request).value("after")?;
    let mut accessions = archive.summaries(after.as_ref(), PAGE as i64 + 1).await?;
    let next = (accessions.len() > PAGE)
        .then(|| format!("?after={}", encoded(&accessions[PAGE - 1].reference)));
    accessions.truncate(PAGE);
    let (mut tickets, ended): (Vec<_>, Vec<_>) =
        archive.tickets(None, 50).await?.into_iter().partition(is_under_way);
    tickets.extend(ended.into_iter().take(ENDED));
    let page = Home {
        frame: visit.frame("Accessions"),
        accessions,
        next,
        tickets,
        may_review: identity.has(REVIEWERS),
        has_roots: !archive.config.source_roots.is_empty(),
        folders: archive.source_folders().await?,
    };
    render(StatusCode::OK, &page)
}

pub async fn start(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let (identity, form) = visit.form(OPERATORS, body, LARGEST_FORM).await?;
    let submission = Submission {
        path: form.required("path")?,
        reference: form.value("reference")?,
        label: form.value("label")?,
        copy: form.text("copy").is_some(),
        ..Submission::default()
    };
    visit.archive.submit(submission, &identity.name, None).await?;
    Ok(redirect(&format!("{}/review", visit.base())))
}

pub async fn cancel(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let (_, form) = visit.form(OPERATORS, body, LARGEST_FORM).await?;
    visit.archive.cancel(&form.required::<String>("ingest")?).await?;
    Ok(redirect(&format!("{}/review", visit.base())))
}
