//! The staff home page: the latest ingests and the list of accessions.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{
    accession::PublicationBadge,
    ingests::{IngestList, is_active},
    links::StaffLinks,
    paging::truncate_to_page,
};
use crate::{
    archive::browse::AccessionRow,
    model::{EventOutcome, Reference, human_size},
    web::{
        Error, Result,
        auth::{OPERATORS, REVIEWERS, StaffContext},
        layout::PageLayout,
        response::html_response,
    },
};

const PAGE_SIZE: usize = 100;
const RECENT_INGESTS: i64 = 50;
/// Of the recent ingests, all active ones are shown, and this many finished ones.
const MAX_FINISHED_INGESTS: usize = 3;

#[derive(Template)]
#[template(path = "staff/home.html")]
struct StaffHomePage<'a> {
    layout: PageLayout,
    search: &'a str,
    accessions: Vec<AccessionRow>,
    next: Option<String>,
    ingests: IngestList,
    may_review: bool,
    has_source_roots: bool,
    folders: Vec<String>,
}

impl StaffHomePage<'_> {
    fn links(&self, row: &AccessionRow) -> StaffLinks {
        StaffLinks::new(&self.layout.base, &row.summary.reference)
    }

    fn publication_badge(&self, row: &AccessionRow) -> PublicationBadge {
        PublicationBadge::new(row.summary.version, row.summary.published_version)
    }

    fn size(&self, row: &AccessionRow) -> String {
        human_size(row.summary.bytes)
    }
}

pub(super) async fn show(context: StaffContext) -> Result<HttpResponse> {
    let identity = context.require(OPERATORS)?;
    let archive = &context.archive;
    let query = context.query();
    let search = query.text("q").unwrap_or_default();
    let after = query.optional::<Reference>("after")?;
    let may_review = identity.has_any_role(REVIEWERS);
    // Read the ingests first, so that the accession of a finished one is in the list.
    let (mut jobs, finished): (Vec<_>, Vec<_>) =
        archive.jobs.list_ingests(None, RECENT_INGESTS).await?.into_iter().partition(is_active);
    jobs.extend(finished.into_iter().take(MAX_FINISHED_INGESTS));
    let mut accessions = archive
        .browse
        .accession_rows(identity.viewpoint(), search, after.as_ref(), PAGE_SIZE + 1)
        .await?;
    let last =
        truncate_to_page(&mut accessions, PAGE_SIZE).map(|row| row.summary.reference.as_str());
    let next =
        last.map(|last| serde_urlencoded::to_string([("q", search), ("after", last)])).transpose();
    let next = next.map_err(Error::bad_request)?.map(|query| format!("?{query}"));

    let page = StaffHomePage {
        layout: context.layout("Accessions"),
        search,
        accessions,
        next,
        ingests: IngestList(jobs),
        may_review,
        has_source_roots: !archive.config.source_roots.is_empty(),
        folders: archive.jobs.source_folders().await?,
    };
    html_response(StatusCode::OK, &page)
}
