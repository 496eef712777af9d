//! An accession's versions, and the files that differ between two of them.

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    links::StaffLinks,
    paging::{requested_offset, truncate_to_page},
};
use crate::{
    archive::accessions::{ChangeCounts, Difference, FileDifference, VersionSummary},
    model::Reference,
    web::{Result, auth::StaffContext, layout::PageLayout, response::html_response},
};

const PAGE_SIZE: usize = 200;

#[derive(Template)]
#[template(path = "staff/versions.html")]
struct VersionsPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    links: &'a StaffLinks,
    versions: Vec<VersionSummary>,
    /// Version numbers. 0 stands for the empty state before the first version.
    from: i32,
    to: i32,
    counts: ChangeCounts,
    only: Option<Difference>,
    files: Vec<FileDifference>,
    next: Option<String>,
}

impl VersionsPage<'_> {
    fn comparison_url(&self, extra_params: &str) -> String {
        format!("{}?from={}&to={}{extra_params}", self.links.to("versions"), self.from, self.to)
    }

    fn counts_by_kind(&self) -> [(Difference, i64); 3] {
        let ChangeCounts { added, changed, removed } = self.counts;
        [(Difference::Added, added), (Difference::Changed, changed), (Difference::Removed, removed)]
    }

    /// Only the latest and the published version have pages for their files.
    fn has_page(&self, file: &FileDifference) -> bool {
        let version = if file.change == Difference::Removed { self.from } else { self.to };
        self.versions
            .iter()
            .enumerate()
            .any(|(rank, summary)| summary.version == version && (rank == 0 || summary.published))
    }

    fn is_only(&self, kind: &Difference) -> bool {
        self.only == Some(*kind)
    }
}

pub(super) async fn show(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    let accession = AccessionPage::load(&context, &reference).await?;
    let archive = &context.archive;
    let comparison = archive
        .accessions
        .comparison(&reference, accession.query.optional("from")?, accession.query.optional("to")?)
        .await?;
    let only = accession.query.optional("only")?;
    let offset = requested_offset(&accession.query)?;
    let (layout, heading) = accession
        .layout(&context, "Versions", AccessionTab::Versions, accession.links.to("versions"))
        .await?;
    let mut page = VersionsPage {
        layout,
        heading,
        links: &accession.links,
        versions: archive.accessions.versions(&reference).await?,
        from: comparison.from.as_ref().map_or(0, |from| from.number),
        to: comparison.to.number,
        counts: archive.accessions.count_differences(&comparison).await?,
        only,
        files: archive
            .accessions
            .file_differences(&comparison, only, (offset as i64, PAGE_SIZE as i64 + 1))
            .await?,
        next: None,
    };
    let extra_params =
        format!("&only={}&skip={}", only.map_or("", Difference::as_str), offset + PAGE_SIZE);
    let has_more = truncate_to_page(&mut page.files, PAGE_SIZE).is_some();
    let titles = archive.mail.titles(page.files.iter().map(|file| file.id)).await?;
    page.files.iter_mut().for_each(|file| file.path = titles.path(file.id, &file.path));
    page.next = has_more.then(|| page.comparison_url(&extra_params));

    html_response(StatusCode::OK, &page)
}
