//! The log of an accession's decisions, and the same decisions as a spreadsheet.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    decide::tell,
    desk::{Desk, Section},
    links::Links,
};
use crate::{
    model::Reference,
    pipeline::review::{LogEntry, sheet},
    web::{
        Error, Result,
        review::{
            api::send_sheet,
            frame::{Frame, render},
            staff::{REVIEWERS, Visit},
        },
    },
};

const PAGE: usize = 50;

#[derive(Template)]
#[template(path = "review/log.html")]
struct Log<'a> {
    frame: Frame,
    links: &'a Links,
    history: Vec<LogEntry>,
    older: Option<String>,
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let desk = Desk::open(&visit, &reference).await?;
    let (here, before) = (desk.links.to("log"), desk.query.value("before")?);
    let mut history = visit.archive.log(&desk.survey.view, before, PAGE as i64 + 1).await?;
    let older = (history.len() > PAGE).then(|| format!("{here}?before={}", history[PAGE - 1].id));
    history.truncate(PAGE);
    let frame = desk.frame(&visit, "Decisions", Section::Log, here).await?;
    render(StatusCode::OK, &Log { frame, links: &desk.links, history, older })
}

pub async fn export(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    visit.require(REVIEWERS)?;
    send_sheet(&visit.archive, &reference).await
}

pub async fn import(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = visit.form(REVIEWERS, body, sheet::LARGEST).await?;
    let sheet = form.bytes("sheet").filter(|sheet| !sheet.is_empty()).cloned();
    let sheet = sheet.ok_or_else(|| Error::bad_request("choose a CSV or xlsx file"))?;
    let survey = visit.archive.survey(&reference).await?;
    let act = visit.archive.read_sheet(&survey, &identity.name, sheet).await?;
    Ok(tell(Links::new(&visit.base(), &reference).to("log"), act))
}
