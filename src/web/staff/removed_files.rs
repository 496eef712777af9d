//! The published files that the latest version lacks.

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    links::{StaffLinks, append_query},
    paging::{next_offset, requested_offset},
};
use crate::{
    model::{EntryId, Reference},
    web::{Result, auth::StaffContext, layout::PageLayout, response::html_response},
};

const PAGE_SIZE: usize = 200;

#[derive(Template)]
#[template(path = "staff/removed_files.html")]
struct RemovedFilesPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    links: &'a StaffLinks,
    search: &'a str,
    total: usize,
    /// Ids and paths.
    files: Vec<(EntryId, String)>,
    next: Option<String>,
}

pub(super) async fn show(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    let accession = AccessionPage::load(&context, &reference).await?;
    let archive = &context.archive;
    let search = accession.query.text("q");
    let offset = requested_offset(&accession.query)?;
    let mut total = 0;
    let mut files = Vec::new();
    if let Some(removed) = archive.review.gone_files(&accession.index, search).await? {
        total = removed.positions.len();
        let positions = &removed.positions[offset.min(total)..(offset + PAGE_SIZE).min(total)];
        let paths = archive.review.paths_at(&removed.view, positions).await?;
        files.extend(
            paths.iter().map(|(_, path, _)| (EntryId::new(&reference, path), path.to_string())),
        );
    }
    let titles = archive.mail.titles(files.iter().map(|(id, _)| *id)).await?;
    files.iter_mut().for_each(|(id, path)| *path = titles.path(*id, path));
    let here = accession.links.removed_files(search);
    let next = next_offset(offset, PAGE_SIZE, total)
        .map(|next| append_query(here.clone(), &format!("skip={next}")));
    let (layout, heading) = accession
        .layout(&context, "Public, but gone from the draft", AccessionTab::Versions, here)
        .await?;
    let page = RemovedFilesPage {
        layout,
        heading,
        next,
        links: &accession.links,
        search: search.unwrap_or_default(),
        total,
        files,
    };
    html_response(StatusCode::OK, &page)
}
