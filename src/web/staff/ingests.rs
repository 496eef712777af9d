//! The list of ingests, the problems of one, and the forms that start and cancel one.

use std::path::PathBuf;

use actix_web::{HttpResponse, http::StatusCode, web::Payload};
use askama::Template;

use super::paging::{next_offset, requested_offset, truncate_to_page};
use crate::{
    archive::{
        jobs::{IngestJob, IngestStatus, IngestSubmission, SimilarAccessions},
        progress::ProgressSnapshot,
    },
    model::{Problem, Reference},
    web::{
        Result,
        auth::{OPERATORS, StaffContext},
        layout::PageLayout,
        response::{html_response, redirect},
    },
};

const PAGE_SIZE: usize = 50;
const PROBLEMS_PER_PAGE: usize = 500;

pub(super) struct IngestList(pub Vec<IngestJob>);

pub(super) fn is_active(job: &IngestJob) -> bool {
    matches!(job.status, IngestStatus::Queued | IngestStatus::Running)
}

impl IngestList {
    pub fn has_active(&self) -> bool {
        self.0.iter().any(is_active)
    }

    pub fn is_active(&self, job: &IngestJob) -> bool {
        is_active(job)
    }

    /// A description of the progress, and the thousandths that are done if that is known.
    pub fn progress(&self, layout: &PageLayout, job: &IngestJob) -> (String, Option<u64>) {
        let Some(ProgressSnapshot { stage, entries, total_entries, bytes, total_bytes }) =
            job.progress
        else {
            return ("Waiting for a worker".to_owned(), None);
        };
        let permille = (bytes / (total_bytes / 1000).max(1)).min(1000);
        let permille = Some(permille)
            .filter(|_| total_bytes > 0)
            .or((entries * 1000).checked_div(total_entries));
        let of_total = if total_entries > 0 {
            format!(" of {}", layout.number(total_entries))
        } else {
            String::new()
        };
        (format!("{stage}: {}{of_total}", layout.number(entries)), permille)
    }

    pub fn badge_class(&self, job: &IngestJob) -> &str {
        match job.status {
            IngestStatus::Done => "good",
            IngestStatus::Incomplete => "caution",
            IngestStatus::Failed => "danger",
            _ => "",
        }
    }
}

#[derive(Template)]
#[template(path = "staff/ingests.html")]
struct IngestsPage {
    layout: PageLayout,
    ingests: IngestList,
    /// Empty unless a single ingest was requested.
    problems: Vec<Problem>,
    next: Option<String>,
}

pub(super) async fn show(context: StaffContext) -> Result<HttpResponse> {
    context.require(OPERATORS)?;
    let query = context.query();
    let layout = context.layout("Ingests");
    let page = match query.text("id") {
        Some(id) => {
            let offset = requested_offset(&query)?;
            let job = context.archive.jobs.ingest_by_id(id).await?;
            let problems = job.result.as_ref().map_or(&[][..], |result| &result.problems);
            IngestsPage {
                layout,
                next: next_offset(offset, PROBLEMS_PER_PAGE, problems.len())
                    .map(|next| format!("?id={}&skip={next}", job.id)),
                problems: problems.iter().skip(offset).take(PROBLEMS_PER_PAGE).cloned().collect(),
                ingests: IngestList(vec![job]),
            }
        }
        None => {
            let mut jobs = context
                .archive
                .jobs
                .list_ingests(query.text("before"), PAGE_SIZE as i64 + 1)
                .await?;
            let next =
                truncate_to_page(&mut jobs, PAGE_SIZE).map(|last| format!("?before={}", last.id));
            IngestsPage { layout, ingests: IngestList(jobs), problems: Vec::new(), next }
        }
    };
    html_response(StatusCode::OK, &page)
}

/// Asks which accession a folder belongs to.
#[derive(Template)]
#[template(path = "staff/choose_accession.html")]
struct ChooseAccessionPage {
    layout: PageLayout,
    submission: IngestSubmission,
    reference: Reference,
    same_folder: Vec<Reference>,
    /// The current source of `reference`, if that is another folder or none.
    other_source: Option<Option<PathBuf>>,
}

pub(super) async fn start(context: StaffContext, body: Payload) -> Result<HttpResponse> {
    let (identity, form) = context.read_form(OPERATORS, body).await?;
    let archive = &context.archive;
    let submission = match form.optional("again")? {
        Some(reference) => archive.jobs.repeat_submission(&reference).await?,
        None => IngestSubmission {
            path: form.required("path")?,
            reference: form.optional("chosen")?.or(form.optional("reference")?),
            label: form.optional("label")?,
            copy: form.text("copy").is_some(),
            ..IngestSubmission::default()
        },
    };
    if form.text("chosen").is_none() {
        let SimilarAccessions { reference, same_folder, other_source } =
            archive.jobs.similar_accessions(&submission).await?;
        if other_source.is_some() || submission.reference.is_none() && !same_folder.is_empty() {
            let layout = context.layout("Which accession is this?");
            return html_response(
                StatusCode::OK,
                &ChooseAccessionPage { layout, submission, reference, same_folder, other_source },
            );
        }
    }
    let idempotency_key = form.text("once").map(|_| format!("form {}", context.form_digest(&form)));
    archive.jobs.submit_ingest(submission, &identity.name, idempotency_key.as_deref()).await?;
    Ok(redirect(&format!("{}/review", context.base())))
}

pub(super) async fn cancel(context: StaffContext, body: Payload) -> Result<HttpResponse> {
    let (_, form) = context.read_form(OPERATORS, body).await?;
    context.archive.jobs.cancel_ingest(&form.required::<String>("ingest")?).await?;
    Ok(redirect(&format!("{}/review", context.base())))
}
