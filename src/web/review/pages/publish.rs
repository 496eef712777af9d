//! What publishing would change, and the forms that preview, publish and withdraw.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    desk::{Desk, Section},
    links::{Links, with},
};
use crate::{
    access::{
        Level,
        gate::{
            Concern, {self},
        },
    },
    archive::{
        publishing::{Gate, PublishRequest},
        review::{
            check_version,
            survey::{Among, Outlook, Selection},
        },
    },
    model::{EntryId, EventKind, Reference},
    web::{
        Result,
        caller::{ADVISED_COOKIE, PREVIEW_COOKIE},
        review::{
            confirm::Confirm,
            cookies::{
                Reach, {self},
            },
            fields::{Fields, LARGEST_FORM},
            frame::{Frame, redirect, render},
            staff::{REVIEWERS, Visit},
        },
    },
};

/// Of the gate's concerns, this many are listed. `fonds publish --dry-run` prints all.
const LISTED: usize = 200;
/// How far back a form that publishes is checked for a withdrawal that it did not know of.
const RECENT_EVENTS: i64 = 200;

/// The form that publishes one version.
struct PublishForm {
    gate: Gate,
    reference: Reference,
    is_whole: bool,
    is_latest: bool,
    /// The accession's newest event when the page was made.
    last_event: i64,
}

impl PublishForm {
    async fn new(visit: &Visit, desk: &Desk, number: i32) -> Result<Self> {
        let (archive, view) = (&visit.archive, &desk.survey.view);
        let reference = view.accession.reference.clone();
        let version = archive.numbered_version(&view.accession, Some(number)).await?;
        Ok(Self {
            last_event: archive
                .events(&reference, None, 1)
                .await?
                .first()
                .map_or(0, |event| event.id),
            gate: archive.gate(&reference, Some(number)).await?,
            is_whole: archive.faults(&version).await?.is_empty(),
            is_latest: version.id == view.version.id,
            reference,
        })
    }

    fn listed(&self) -> &[Concern] {
        &self.gate.concerns[..self.gate.concerns.len().min(LISTED)]
    }

    fn id_of_all(&self) -> String {
        gate::id_of_all(&self.gate.concerns)
    }

    fn subject(&self, concern: &Concern) -> Option<EntryId> {
        concern.subject.as_ref().map(|path| EntryId::new(&self.reference, path))
    }
}

#[derive(Template)]
#[template(path = "review/publish.html")]
struct Publish<'a> {
    frame: Frame,
    desk: &'a Desk,
    form: PublishForm,
    outlook: Outlook,
    is_public: bool,
    is_current: bool,
    is_closed: bool,
    /// Files that anybody could open, with the bytes of one that is closed or restricted.
    copies: u64,
    browse: String,
    manifest: String,
}

impl Publish<'_> {
    fn files(&self, query: &str) -> String {
        with(self.desk.links.to("files"), query)
    }
}

#[derive(Template)]
#[template(path = "review/publish_earlier.html")]
struct PublishEarlier<'a> {
    frame: Frame,
    desk: &'a Desk,
    form: PublishForm,
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, addresses) = (Desk::open(&visit, &reference).await?, visit.archive.addresses());
    let (archive, view) = (&visit.archive, &desk.survey.view);
    let form = PublishForm::new(
        &visit,
        &desk,
        desk.query.value("version")?.unwrap_or(view.version.number),
    )
    .await?;
    let frame = desk.frame(&visit, "Publish", Section::Publish, desk.links.to("publish")).await?;
    if !form.is_latest {
        return render(StatusCode::OK, &PublishEarlier { frame, desk: &desk, form });
    }
    let copies = Selection { among: Some(Among::Copies), ..Selection::default() };
    let page = Publish {
        frame,
        desk: &desk,
        form,
        outlook: archive.outlook(&desk.survey).await?,
        is_public: view.accession.published.is_some(),
        is_current: view.accession.published == Some(view.version.id),
        is_closed: view.policy.level(0) == Level::Closed,
        copies: archive.selected(&desk.survey, &copies).await?.count(),
        browse: addresses.browse(&reference).to_string(),
        manifest: addresses.manifest(&reference).to_string(),
    };
    render(StatusCode::OK, &page)
}

pub async fn publish(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let (view, version) = (visit.archive.staff_view(&reference).await?, form.value("version")?);
    let is_earlier = form.text("earlier").is_some();
    check_version(&view, version.filter(|_| !is_earlier))?;
    if let Some(page) = withdrawn_meanwhile(&visit, &reference, &form).await? {
        return page.send(StatusCode::CONFLICT);
    }
    let request = PublishRequest {
        version: version.or(Some(view.version.number)),
        incomplete: form.text("incomplete").is_some(),
        accept: form.all("accept").map(str::to_owned).collect(),
        reason: form.text("reason").map(str::to_owned),
    };
    let page = Links::new(&visit.base(), &reference).to("publish");
    let query = match visit.archive.publish_as(&identity.into(), &reference, request).await? {
        Ok(summary) => format!("done=published-{}", summary.published_version.unwrap_or(0)),
        Err(stopped) => format!("done=stopped&version={}", stopped.version),
    };
    Ok(redirect(&with(page, &query)))
}

/// A page that was opened before a colleague's withdrawal must not undo it unasked.
async fn withdrawn_meanwhile(
    visit: &Visit,
    reference: &Reference,
    form: &Fields,
) -> Result<Option<Confirm>> {
    let Some(seen) = form.value::<i64>("last_event")? else { return Ok(None) };
    let events = visit.archive.events(reference, None, RECENT_EVENTS).await?;
    let withdrawal =
        events.iter().find(|event| event.id > seen && event.kind == EventKind::Withdraw);
    let page = Links::new(&visit.base(), reference).to("publish");
    Ok(withdrawal.map(|event| {
        Confirm::new(
            visit.frame("Conflict: this was withdrawn meanwhile"),
            page.clone(),
            "Publish it all the same",
            page,
        )
        .note(format!(
            "Nothing was published. Since you opened the page, {} has withdrawn {reference}.",
            event.agent
        ))
        .resending(form)
        .field("last_event", event.id)
    }))
}

pub async fn ask_to_withdraw(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    visit.require(REVIEWERS)?;
    visit.archive.accession(&reference).await?;
    let links = Links::new(&visit.base(), &reference);
    Confirm::new(
        visit.frame(format!("Withdraw {reference}?")),
        links.to("withdraw"),
        "Withdraw it now",
        links.to("publish"),
    )
    .note(
        "The public loses all of it from the next request on. Its versions and decisions are kept.",
    )
    .note("It stays on hold: no ingest publishes it again, until a reviewer or an admin does.")
    .send(StatusCode::OK)
}

pub async fn withdraw(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, _) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    visit.archive.withdraw_as(&identity.into(), &reference, true).await?;
    Ok(redirect(&with(Links::new(&visit.base(), &reference).to("publish"), "done=withdrawn")))
}

/// Starts as somebody who has not yet accepted the notice.
pub async fn preview(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let root = visit.archive.accession(&reference).await?.root();
    let (base, addresses) = (visit.archive.config.base_url(), visit.archive.addresses());
    let mut response = redirect(&addresses.browse(&reference).local());
    cookies::set(&mut response, &base, PREVIEW_COOKIE, &root.to_string(), Reach::ThisSite);
    cookies::remove(&mut response, &base, ADVISED_COOKIE);
    Ok(response)
}
