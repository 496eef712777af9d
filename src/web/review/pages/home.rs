//! The accessions, with the ingests that are under way above them.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{
    desk::Standing,
    ingests::{IngestList, is_under_way},
    links::Links,
};
use crate::{
    archive::AccessionRow,
    model::{Reference, human_size},
    web::{
        Error, Result,
        review::{
            fields::Fields,
            frame::{Frame, render},
            staff::{OPERATORS, REVIEWERS, Visit},
        },
    },
};

const PAGE: usize = 100;
/// Of the ingests that are looked at, all that are under way are shown, and this many that ended.
const ENDED: usize = 3;

#[derive(Template)]
#[template(path = "review/home.html")]
struct Home<'a> {
    frame: Frame,
    search: &'a str,
    accessions: Vec<AccessionRow>,
    next: Option<String>,
    ingests: IngestList,
    may_review: bool,
    has_roots: bool,
    folders: Vec<String>,
}

impl Home<'_> {
    fn links(&self, row: &AccessionRow) -> Links {
        Links::new(&self.frame.base, &row.summary.reference)
    }

    fn standing(&self, row: &AccessionRow) -> Standing {
        Standing::new(row.summary.version, row.summary.published_version)
    }

    fn size(&self, row: &AccessionRow) -> String {
        human_size(row.summary.bytes)
    }
}

pub async fn show(visit: Visit) -> Result<HttpResponse> {
    let (identity, archive) = (visit.require(OPERATORS)?, &visit.archive);
    let query = Fields::of_query(&visit.request);
    let (search, after) = (query.text("q").unwrap_or_default(), query.value::<Reference>("after")?);
    let may_review = identity.has(REVIEWERS);
    // The ingests first: one that has ended must find its accession in the list.
    let (mut tickets, ended): (Vec<_>, Vec<_>) =
        archive.tickets(None, 50).await?.into_iter().partition(is_under_way);
    tickets.extend(ended.into_iter().take(ENDED));
    let mut accessions =
        archive.accession_rows(identity.viewpoint(), search, after.as_ref(), PAGE + 1).await?;
    let last = accessions
        .get(PAGE - 1)
        .filter(|_| accessions.len() > PAGE)
        .map(|row| row.summary.reference.as_str());
    let next =
        last.map(|last| serde_urlencoded::to_string([("q", search), ("after", last)])).transpose();
    let next = next.map_err(Error::bad_request)?.map(|query| format!("?{query}"));
    accessions.truncate(PAGE);
    let page = Home {
        frame: visit.frame("Accessions"),
        search,
        accessions,
        next,
        ingests: IngestList(tickets),
        may_review,
        has_roots: !archive.config.source_roots.is_empty(),
        folders: archive.source_folders().await?,
    };
    render(StatusCode::OK, &page)
}
