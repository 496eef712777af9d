//! The forms that start and cancel an ingest, the list of ingests, and the problems of one.

use std::path::PathBuf;

use actix_web::{HttpResponse, http::StatusCode, web::Payload};
use askama::Template;

use crate::{
    archive::{
        Reading,
        jobs::{SimilarAccessions, Submission, Ticket},
    },
    catalogue::IngestStatus,
    model::Reference,
    web::{
        Result,
        review::{
            fields::{Fields, LARGEST_FORM},
            frame::{Frame, redirect, render},
            staff::{OPERATORS, Visit},
        },
    },
};

const PAGE: usize = 50;
const PROBLEMS: usize = 500;

pub struct IngestList(pub Vec<Ticket>);

pub fn is_under_way(ticket: &Ticket) -> bool {
    matches!(ticket.status, IngestStatus::Queued | IngestStatus::Running)
}

impl IngestList {
    pub fn is_live(&self) -> bool {
        self.0.iter().any(is_under_way)
    }

    pub fn is_under_way(&self, ticket: &Ticket) -> bool {
        is_under_way(ticket)
    }

    /// Its words, and the thousandths that are done if that is known.
    pub fn progress(&self, frame: &Frame, ticket: &Ticket) -> (String, Option<u64>) {
        let Some(Reading { stage, entries, total_entries, bytes, total_bytes }) = ticket.progress
        else {
            return ("Waiting for a worker".to_owned(), None);
        };
        let done = (bytes / (total_bytes / 1000).max(1)).min(1000);
        let done =
            Some(done).filter(|_| total_bytes > 0).or((entries * 1000).checked_div(total_entries));
        let of = if total_entries > 0 {
            format!(" of {}", frame.number(total_entries))
        } else {
            String::new()
        };
        (format!("{stage}: {}{of}", frame.number(entries)), done)
    }

    pub fn class(&self, ticket: &Ticket) -> &str {
        match ticket.status {
            IngestStatus::Done => "good",
            IngestStatus::Incomplete => "caution",
            IngestStatus::Failed => "danger",
            _ => "",
        }
    }
}

#[derive(Template)]
#[template(path = "review/ingests.html")]
struct Ingests {
    frame: Frame,
    ingests: IngestList,
    /// Of the one ingest that was asked for.
    problems: Vec<crate::model::Problem>,
    next: Option<String>,
}

pub async fn show(visit: Visit) -> Result<HttpResponse> {
    visit.require(OPERATORS)?;
    let query = Fields::of_query(&visit.request);
    let (mut tickets, mut problems, next);
    if let Some(id) = query.text("id") {
        let skip = query.value::<u32>("skip")?.unwrap_or(0) as usize;
        tickets = vec![visit.archive.ticket(id).await?];
        problems =
            tickets[0].result.as_ref().map(|result| result.problems.clone()).unwrap_or_default();
        next = (problems.len() > skip + PROBLEMS)
            .then(|| format!("?id={}&skip={}", tickets[0].id, skip + PROBLEMS));
        problems = problems.into_iter().skip(skip).take(PROBLEMS).collect();
    } else {
        (tickets, problems) =
            (visit.archive.tickets(query.text("before"), PAGE as i64 + 1).await?, Vec::new());
        next = (tickets.len() > PAGE).then(|| format!("?before={}", tickets[PAGE - 1].id));
        tickets.truncate(PAGE);
    }
    render(
        StatusCode::OK,
        &Ingests { frame: visit.frame("Ingests"), ingests: IngestList(tickets), problems, next },
    )
}

/// Asks which accession a folder belongs to.
#[derive(Template)]
#[template(path = "review/which_accession.html")]
struct WhichAccession {
    frame: Frame,
    submission: Submission,
    reference: Reference,
    same_folder: Vec<Reference>,
    /// The source that `reference` has now, if that is another folder or none.
    other_source: Option<Option<PathBuf>>,
}

pub async fn start(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let ((identity, form), archive) =
        (visit.form(OPERATORS, body, LARGEST_FORM).await?, &visit.archive);
    let submission = match form.value("again")? {
        Some(reference) => archive.repeat_of(&reference).await?,
        None => Submission {
            path: form.required("path")?,
            reference: form.value("chosen")?.or(form.value("reference")?),
            label: form.value("label")?,
            copy: form.text("copy").is_some(),
            ..Submission::default()
        },
    };
    if form.text("chosen").is_none() {
        let SimilarAccessions { reference, same_folder, other_source } =
            archive.similar_accessions(&submission).await?;
        if other_source.is_some() || submission.reference.is_none() && !same_folder.is_empty() {
            let frame = visit.frame("Which accession is this?");
            return render(
                StatusCode::OK,
                &WhichAccession { frame, submission, reference, same_folder, other_source },
            );
        }
    }
    let key = form.text("once").map(|_| format!("form {}", visit.digest_of(&form)));
    archive.submit(submission, &identity.name, key.as_deref()).await?;
    Ok(redirect(&format!("{}/review", visit.base())))
}

pub async fn cancel(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let (_, form) = visit.form(OPERATORS, body, LARGEST_FORM).await?;
    visit.archive.cancel(&form.required::<String>("ingest")?).await?;
    Ok(redirect(&format!("{}/review", visit.base())))
}
