//! The page that shows what publishing would change, and the forms that preview, publish and
//! withdraw.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    links::{StaffLinks, append_query},
    tallies::{FileTally, PublicChanges, public_access},
};
use crate::{
    access::{Level, gate, gate::Concern},
    archive::{
        decisions::check_version,
        mail::EntryTitles,
        publishing::{GateReport, PublishRequest},
        review::{Selection, Subset},
    },
    model::{EntryId, EventKind, Reference},
    web::{
        Result,
        auth::{
            REVIEWERS, StaffContext, cookies,
            cookies::{ADVISED_COOKIE, CookieScope, PREVIEW_COOKIE},
        },
        confirm::ConfirmPage,
        form::FormFields,
        layout::PageLayout,
        response::{html_response, redirect},
    },
};

/// `fonds publish --dry-run` prints all concerns.
const MAX_CONCERNS_SHOWN: usize = 200;
/// How many events are searched for a withdrawal that came after the page was loaded.
const RECENT_EVENTS: i64 = 200;

/// The form that publishes one version.
struct PublishForm {
    gate: GateReport,
    titles: EntryTitles,
    reference: Reference,
    is_whole: bool,
    is_latest: bool,
    /// The accession's newest event when the page was loaded.
    last_event: i64,
}

/// The id of the entry at a concern's path, which need not exist.
fn concern_id(reference: &Reference, concern: &Concern) -> EntryId {
    EntryId::new(reference, &concern.path.as_str().into())
}

impl PublishForm {
    async fn load(context: &StaffContext, accession: &AccessionPage, number: i32) -> Result<Self> {
        let archive = &context.archive;
        let view = &accession.index.view;
        let reference = view.accession.reference.clone();
        let version = archive.accessions.version_by_number(&view.accession, Some(number)).await?;
        let gate = archive.publishing.check_gate(&reference, Some(number)).await?;
        let concerns = gate.concerns.iter().take(MAX_CONCERNS_SHOWN);
        let others = concerns.clone().filter_map(|concern| Some(concern.other_file.as_ref()?.0));
        let ids = Vec::from_iter(concerns.map(|it| concern_id(&reference, it)).chain(others));
        Ok(Self {
            titles: archive.mail.titles(ids).await?,
            last_event: archive
                .events
                .list(&reference, None, 1)
                .await?
                .first()
                .map_or(0, |event| event.id),
            gate,
            is_whole: archive.publishing.blocking_problems(&version).await?.is_empty(),
            is_latest: version.id == view.version.id,
            reference,
        })
    }

    fn shown_concerns(&self) -> &[Concern] {
        &self.gate.concerns[..self.gate.concerns.len().min(MAX_CONCERNS_SHOWN)]
    }

    fn path_of(&self, concern: &Concern) -> String {
        self.titles.path(concern_id(&self.reference, concern), &concern.path)
    }

    fn message_of(&self, concern: &Concern) -> String {
        match &concern.other_file {
            Some((id, path)) => concern.message.replacen(path, &self.titles.path(*id, path), 1),
            None => concern.message.clone(),
        }
    }

    fn id_of_all(&self) -> String {
        gate::id_of_all(&self.gate.concerns)
    }

    fn entry_of(&self, concern: &Concern) -> Option<EntryId> {
        concern.entry_to_decide.as_ref().map(|path| EntryId::new(&self.reference, path))
    }
}

#[derive(Template)]
#[template(path = "staff/publish.html")]
struct PublishPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    accession: &'a AccessionPage,
    form: PublishForm,
    changes: PublicChanges,
    public_access: Vec<FileTally>,
    is_public: bool,
    is_current: bool,
    is_closed: bool,
    /// Files that anybody could get, and that are copies of one that is closed or restricted.
    copies: u64,
    browse: String,
    manifest: String,
}

#[derive(Template)]
#[template(path = "staff/publish_earlier.html")]
struct PublishEarlierPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    accession: &'a AccessionPage,
    form: PublishForm,
}

pub(super) async fn show(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    let accession = AccessionPage::load(&context, &reference).await?;
    let urls = &context.urls;
    let archive = &context.archive;
    let view = &accession.index.view;
    let form = PublishForm::load(
        &context,
        &accession,
        accession.query.optional("version")?.unwrap_or(view.version.number),
    )
    .await?;
    let (layout, heading) = accession
        .layout(&context, "Publish", AccessionTab::Publish, accession.links.to("publish"))
        .await?;
    if !form.is_latest {
        return html_response(
            StatusCode::OK,
            &PublishEarlierPage { layout, heading, accession: &accession, form },
        );
    }
    let copies = Selection { subset: Some(Subset::Copies), ..Selection::default() };
    let page = PublishPage {
        layout,
        heading,
        accession: &accession,
        form,
        changes: PublicChanges::load(archive, &accession).await?,
        public_access: public_access(&accession),
        is_public: view.accession.published.is_some(),
        is_current: view.accession.published == Some(view.version.id),
        is_closed: view.policy.level(0) == Level::Closed,
        copies: archive.review.select(&accession.index, &copies).await?.count(),
        browse: urls.browse(&reference).to_string(),
        manifest: urls.manifest(&reference).to_string(),
    };
    html_response(StatusCode::OK, &page)
}

pub(super) async fn publish(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = context.read_form(REVIEWERS, body).await?;
    let view = context.archive.views.staff_view(&reference).await?;
    let version = form.optional("version")?;
    let is_earlier = form.text("earlier").is_some();
    check_version(&view, version.filter(|_| !is_earlier))?;
    if let Some(page) = withdrawal_conflict(&context, &reference, &form).await? {
        return page.respond(StatusCode::CONFLICT);
    }
    let request = PublishRequest {
        version: version.or(Some(view.version.number)),
        incomplete: form.text("incomplete").is_some(),
        accept: form.all("accept").map(str::to_owned).collect(),
        reason: form.text("reason").map(str::to_owned),
    };
    let page = StaffLinks::new(context.base(), &reference).to("publish");
    let query =
        match context.archive.publishing.publish(&identity.into(), &reference, request).await? {
            Ok(summary) => format!("done=published-{}", summary.published_version.unwrap_or(0)),
            Err(stopped) => format!("done=stopped&version={}", stopped.version),
        };
    Ok(redirect(&append_query(page, &query)))
}

/// A page that was loaded before a colleague's withdrawal must not undo it without confirmation.
async fn withdrawal_conflict(
    context: &StaffContext,
    reference: &Reference,
    form: &FormFields,
) -> Result<Option<ConfirmPage>> {
    let Some(seen) = form.optional::<i64>("last_event")? else { return Ok(None) };
    let events = context.archive.events.list(reference, None, RECENT_EVENTS).await?;
    let withdrawal =
        events.iter().find(|event| event.id > seen && event.kind == EventKind::Withdraw);
    let page = StaffLinks::new(context.base(), reference).to("publish");
    Ok(withdrawal.map(|event| {
        ConfirmPage::new(
            context.layout("Conflict: this was withdrawn meanwhile"),
            page.clone(),
            "Publish it all the same",
            page,
        )
        .note(format!(
            "Nothing was published. Since you opened the page, {} has withdrawn {reference}.",
            event.agent
        ))
        .with_fields_of(form)
        .field("last_event", event.id)
    }))
}

pub(super) async fn confirm_withdraw(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    context.require(REVIEWERS)?;
    context.archive.accessions.by_reference(&reference).await?;
    let links = StaffLinks::new(context.base(), &reference);
    ConfirmPage::new(
        context.layout(format!("Withdraw {reference}?")),
        links.to("withdraw"),
        "Withdraw it now",
        links.to("publish"),
    )
    .note(
        "The public loses all of it from the next request on. Its versions and decisions are kept.",
    )
    .note("It stays on hold: no ingest publishes it again, until a reviewer or an admin does.")
    .respond(StatusCode::OK)
}

pub(super) async fn withdraw(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, _) = context.read_form(REVIEWERS, body).await?;
    context.archive.publishing.withdraw(&identity.into(), &reference, true).await?;
    Ok(redirect(&append_query(
        StaffLinks::new(context.base(), &reference).to("publish"),
        "done=withdrawn",
    )))
}

/// Starts viewing as the public, as a visitor who has not yet accepted the advisory.
pub(super) async fn preview_as_public(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    context.read_form(REVIEWERS, body).await?;
    let root = context.archive.accessions.by_reference(&reference).await?.root();
    let base = context.archive.config.base_url();
    let urls = &context.urls;
    let mut response = redirect(&urls.browse(&reference).path_and_query());
    cookies::set(&mut response, &base, PREVIEW_COOKIE, &root.to_string(), CookieScope::SameSite);
    cookies::remove(&mut response, &base, ADVISED_COOKIE);
    Ok(response)
}
