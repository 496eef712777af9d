//! The page of an entry that the published version has and the latest lacks.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{
    access_form::AccessForm,
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    entry_preview::{EntryPreview, MAX_HISTORY_SHOWN, entry_facts},
    links::StaffLinks,
};
use crate::{
    access::{Level, Viewpoint},
    archive::log::LogEntry,
    model::EntryId,
    web::{Error, Result, auth::StaffContext, layout::PageLayout, response::html_response},
};

#[derive(Template)]
#[template(path = "staff/removed_entry.html")]
struct RemovedEntryPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    links: &'a StaffLinks,
    name: String,
    published_version: i32,
    moved_to: Option<EntryId>,
    image: Option<String>,
    facts: Vec<(&'static str, String)>,
    access: AccessForm,
    history: Vec<LogEntry>,
}

pub(super) async fn render(
    context: &StaffContext,
    accession: &AccessionPage,
    id: EntryId,
) -> Result<HttpResponse> {
    let archive = &context.archive;
    let latest = &accession.index.view;
    let found = archive.views.find_entry(id, Viewpoint::STAFF.into()).await?;
    let (view, record) =
        found.filter(|(view, _)| view.accession.id == latest.accession.id).ok_or_else(|| {
            Error::new(
                StatusCode::NOT_FOUND,
                "Neither the latest version nor the published one has this file.",
            )
        })?;
    let name = archive.mail.titles([id]).await?.name(id, &record.entry.path);
    let (layout, heading) =
        accession.layout(context, &name, AccessionTab::Versions, accession.links.entry(id)).await?;
    let page = RemovedEntryPage {
        layout,
        heading,
        links: &accession.links,
        name,
        published_version: view.version.number,
        moved_to: archive.views.moved_to(id, Viewpoint::STAFF.into()).await?,
        image: EntryPreview::new(&record, None, &context.urls, |_| String::new()).image,
        facts: entry_facts(&record, None),
        access: AccessForm::load(archive, latest, &record.entry.path).await?,
        history: archive.log.acts_on_entry(latest, id, MAX_HISTORY_SHOWN).await?,
    };
    html_response(StatusCode::OK, &page)
}
