//! The page of an entry that the published version has and the latest lacks.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{
    access_form::AccessForm,
    desk::{Desk, Section},
    links::Links,
    preview::{Preview, facts},
};
use crate::{
    access::{Level, Viewpoint},
    archive::review::LogEntry,
    model::EntryId,
    web::{
        Error, Result,
        review::{
            frame::{Frame, render},
            staff::Visit,
        },
    },
};

#[derive(Template)]
#[template(path = "review/departed.html")]
struct Departed<'a> {
    frame: Frame,
    links: &'a Links,
    name: String,
    published: i32,
    moved_to: Option<EntryId>,
    picture: Option<String>,
    facts: Vec<(&'static str, String)>,
    access: AccessForm,
    history: Vec<LogEntry>,
}

pub async fn show(visit: &Visit, desk: &Desk, id: EntryId) -> Result<HttpResponse> {
    let (archive, latest) = (&visit.archive, &desk.survey.view);
    let found = archive.find_entry(id, Viewpoint::STAFF.into()).await?;
    let (view, record) =
        found.filter(|(view, _)| view.accession.id == latest.accession.id).ok_or_else(|| {
            Error::new(
                StatusCode::NOT_FOUND,
                "Neither the latest version nor the published one has this file.",
            )
        })?;
    let name = record.entry.path.display_name();
    let page = Departed {
        frame: desk.frame(visit, &name, Section::Versions, desk.links.entry(id)).await?,
        links: &desk.links,
        name,
        published: view.version.number,
        moved_to: archive.moved_to(id, Viewpoint::STAFF.into()).await?,
        picture: Preview::new(&record, None, &archive.addresses(), |_| String::new()).picture,
        facts: facts(&record),
        access: AccessForm::new(archive, latest, &record.entry.path).await?,
        history: archive.log_of_entry(latest, id, super::entry::HISTORY).await?,
    };
    render(StatusCode::OK, &page)
}
