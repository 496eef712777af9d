//! The log of an accession's decisions and events, and the old and new values of one act.

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    desk::{Desk, Section},
    links::Links,
};
use crate::{
    archive::review::{ActReport, LogEntry, ValueChange},
    model::{Event, EventOutcome, Reference},
    web::{
        Result,
        review::{
            frame::{Frame, render},
            staff::Visit,
        },
    },
};

const PAGE: usize = 50;
const EVENTS: usize = 20;
const ENTRIES: i64 = 200;

#[derive(Template)]
#[template(path = "review/log.html")]
struct Log<'a> {
    frame: Frame,
    links: &'a Links,
    history: Vec<LogEntry>,
    older: Option<String>,
    events: Vec<Event>,
    older_events: Option<String>,
}

#[derive(Template)]
#[template(path = "review/act.html")]
struct ActPage<'a> {
    frame: Frame,
    links: &'a Links,
    act: LogEntry,
    skipped: Option<String>,
    changes: Vec<ValueChange>,
    next: Option<String>,
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, archive) = (Desk::open(&visit, &reference).await?, &visit.archive);
    if let Some(act) = desk.query.value("act")? {
        return show_act(&visit, &desk, act).await;
    }
    let (here, before) = (desk.links.to("log"), desk.query.value("before")?);
    let mut history = archive.log(&desk.survey.view, before, PAGE as i64 + 1).await?;
    let older = (history.len() > PAGE).then(|| format!("{here}?before={}", history[PAGE - 1].id));
    history.truncate(PAGE);
    let mut events =
        archive.events(&reference, desk.query.value("events_before")?, EVENTS as i64 + 1).await?;
    let older_events = (events.len() > EVENTS)
        .then(|| format!("{here}?events_before={}#events", events[EVENTS - 1].id));
    events.truncate(EVENTS);
    let frame = desk.frame(&visit, "Decisions", Section::Log, here).await?;
    render(StatusCode::OK, &Log { frame, links: &desk.links, history, older, events, older_events })
}

async fn show_act(visit: &Visit, desk: &Desk, id: i64) -> Result<HttpResponse> {
    let (view, here) = (&desk.survey.view, desk.links.act(id));
    let skip = i64::from(desk.query.value::<u32>("skip")?.unwrap_or(0));
    let act = visit.archive.logged_act(view, id).await?;
    let page = ActPage {
        changes: visit.archive.changes_by(view, &act.logged, skip, ENTRIES).await?,
        next: (skip + ENTRIES < act.logged.entries)
            .then(|| format!("{here}&skip={}", skip + ENTRIES)),
        skipped: ActReport::skipped(act.skipped.cast_unsigned()),
        act: act.into(),
        links: &desk.links,
        frame: desk.frame(visit, &format!("Decision {id}"), Section::Log, here).await?,
    };
    render(StatusCode::OK, &page)
}
