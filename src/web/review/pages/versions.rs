//! An accession's versions, what differs between two of them, and the public files that the draft lacks.

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    desk::{Desk, Section},
    links::Links,
};
use crate::{
    archive::versions::{FileDifference, VersionSummary},
    catalogue::{Changes, Difference},
    model::{EntryId, Reference},
    web::{
        Result,
        review::{
            frame::{Frame, render},
            staff::Visit,
        },
    },
};

const PAGE: usize = 200;

#[derive(Template)]
#[template(path = "review/versions.html")]
struct Versions<'a> {
    frame: Frame,
    links: &'a Links,
    versions: Vec<VersionSummary>,
    /// Their numbers. 0 is the nothing before the first.
    from: i32,
    to: i32,
    counts: Changes,
    only: Option<Difference>,
    files: Vec<FileDifference>,
    next: Option<String>,
}

impl Versions<'_> {
    fn compared(&self, more: &str) -> String {
        format!("{}?from={}&to={}{more}", self.links.to("versions"), self.from, self.to)
    }

    fn tallies(&self) -> [(Difference, i64); 3] {
        let Changes { added, changed, removed } = self.counts;
        [(Difference::Added, added), (Difference::Changed, changed), (Difference::Removed, removed)]
    }

    /// Only the latest and the published version have pages for their files.
    fn has_page(&self, file: &FileDifference) -> bool {
        let holder = if file.change == Difference::Removed { self.from } else { self.to };
        self.versions
            .iter()
            .enumerate()
            .any(|(rank, it)| it.version == holder && (rank == 0 || it.published))
    }

    fn is_only(&self, kind: &Difference) -> bool {
        self.only == Some(*kind)
    }
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, archive) = (Desk::open(&visit, &reference).await?, &visit.archive);
    let comparison =
        archive.comparison(&reference, desk.query.value("from")?, desk.query.value("to")?).await?;
    let (only, skip) =
        (desk.query.value("only")?, i64::from(desk.query.value::<u32>("skip")?.unwrap_or(0)));
    let mut page = Versions {
        frame: desk.frame(&visit, "Versions", Section::Versions, desk.links.to("versions")).await?,
        links: &desk.links,
        versions: archive.versions(&reference).await?,
        from: comparison.from.as_ref().map_or(0, |from| from.number),
        to: comparison.to.number,
        counts: archive.count_differences(&comparison).await?,
        only,
        files: archive.file_differences(&comparison, only, (skip, PAGE as i64 + 1)).await?,
        next: None,
    };
    let more = format!("&only={}&skip={}", only.map_or("", Difference::as_str), skip + PAGE as i64);
    page.next = (page.files.len() > PAGE).then(|| page.compared(&more));
    page.files.truncate(PAGE);
    render(StatusCode::OK, &page)
}

#[derive(Template)]
#[template(path = "review/gone.html")]
struct Gone<'a> {
    frame: Frame,
    links: &'a Links,
    search: &'a str,
    total: usize,
    /// Each with its path.
    files: Vec<(EntryId, String)>,
    next: Option<String>,
}

pub async fn gone(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, archive) = (Desk::open(&visit, &reference).await?, &visit.archive);
    let (search, skip) =
        (desk.query.text("q"), desk.query.value::<u32>("skip")?.unwrap_or(0) as usize);
    let (mut total, mut files) = (0, Vec::new());
    if let Some(gone) = archive.gone_files(&desk.survey, search).await? {
        total = gone.positions.len();
        let positions = &gone.positions[skip.min(total)..(skip + PAGE).min(total)];
        let paths = archive.catalogue.paths_at(gone.view.version.id, positions).await?;
        files.extend(
            paths.iter().map(|(_, path, _)| (EntryId::new(&reference, path), path.to_string())),
        );
    }
    let here = desk.links.gone(search);
    let page = Gone {
        next: (skip + PAGE < total)
            .then(|| super::links::with(here.clone(), &format!("skip={}", skip + PAGE))),
        frame: desk
            .frame(&visit, "Public, but gone from the draft", Section::Versions, here)
            .await?,
        links: &desk.links,
        search: search.unwrap_or_default(),
        total,
        files,
    };
    render(StatusCode::OK, &page)
}
