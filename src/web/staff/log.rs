//! The log of an accession's decisions and events, and the old and new values of one act.

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    links::StaffLinks,
    paging::{next_offset, requested_offset, truncate_to_page},
};
use crate::{
    archive::{
        decisions::ValueChange,
        log::{ActReport, LogEntry},
    },
    model::{Event, EventOutcome, Reference},
    web::{Result, auth::StaffContext, layout::PageLayout, response::html_response},
};

const PAGE_SIZE: usize = 50;
const EVENTS_PER_PAGE: usize = 20;
const ENTRIES_PER_PAGE: usize = 200;

#[derive(Template)]
#[template(path = "staff/log.html")]
struct LogPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    links: &'a StaffLinks,
    history: Vec<LogEntry>,
    older: Option<String>,
    events: Vec<Event>,
    older_events: Option<String>,
}

#[derive(Template)]
#[template(path = "staff/act.html")]
struct ActPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    links: &'a StaffLinks,
    act: LogEntry,
    skipped: Option<String>,
    changes: Vec<ValueChange>,
    next: Option<String>,
}

pub(super) async fn show(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    let accession = AccessionPage::load(&context, &reference).await?;
    let archive = &context.archive;
    if let Some(act) = accession.query.optional("act")? {
        return render_act(&context, &accession, act).await;
    }
    let here = accession.links.to("log");
    let before = accession.query.optional("before")?;
    let mut history = archive.log.acts(&accession.index.view, before, PAGE_SIZE as i64 + 1).await?;
    let older =
        truncate_to_page(&mut history, PAGE_SIZE).map(|last| format!("{here}?before={}", last.id));
    let titles = archive.mail.titles(history.iter().map(|act| act.entry)).await?;
    history.iter_mut().for_each(|act| act.path = titles.path(act.entry, &act.path));
    let mut events = archive
        .events
        .list(&reference, accession.query.optional("events_before")?, EVENTS_PER_PAGE as i64 + 1)
        .await?;
    let older_events = truncate_to_page(&mut events, EVENTS_PER_PAGE)
        .map(|last| format!("{here}?events_before={}#events", last.id));
    let (layout, heading) =
        accession.layout(&context, "Decisions", AccessionTab::Log, here).await?;
    html_response(
        StatusCode::OK,
        &LogPage { layout, heading, links: &accession.links, history, older, events, older_events },
    )
}

async fn render_act(
    context: &StaffContext,
    accession: &AccessionPage,
    id: i64,
) -> Result<HttpResponse> {
    let view = &accession.index.view;
    let here = accession.links.act(id);
    let offset = requested_offset(&accession.query)?;
    let act = context.archive.log.act_by_id(view, id).await?;
    let changes = context
        .archive
        .log
        .value_changes(view, &act.summary, offset as i64, ENTRIES_PER_PAGE as i64)
        .await?;
    let next = next_offset(offset, ENTRIES_PER_PAGE, act.summary.entries as usize)
        .map(|next| format!("{here}&skip={next}"));
    let (layout, heading) =
        accession.layout(context, &format!("Decision {id}"), AccessionTab::Log, here).await?;
    let page = ActPage {
        layout,
        heading,
        links: &accession.links,
        skipped: ActReport::skipped_note(act.skipped.cast_unsigned()),
        act: act.into(),
        changes: context.archive.log.with_titles(changes).await?,
        next,
    };
    html_response(StatusCode::OK, &page)
}
