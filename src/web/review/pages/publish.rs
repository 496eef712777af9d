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
    row::copy_link,
};
use crate::{
    access::Level,
    model::Reference,
    pipeline::review::{check_version, survey::Outlook},
    web::{
        Result,
        caller::{ADVISED_COOKIE, PREVIEW_COOKIE},
        review::{
            cookies::{self, Reach},
            fields::LARGEST_FORM,
            frame::{Frame, redirect, render},
            staff::{REVIEWERS, Visit},
        },
    },
};

#[derive(Template)]
#[template(path = "review/publish.html")]
struct Publish<'a> {
    frame: Frame,
    desk: &'a Desk,
    outlook: Outlook,
    is_public: bool,
    is_current: bool,
    is_closed: bool,
    /// Files that will be more open than a closed or restricted one with the same bytes.
    open_copies: Vec<(String, String)>,
    browse: String,
    manifest: String,
}

impl Publish<'_> {
    fn files(&self, query: &str) -> String {
        with(self.desk.links.to("files"), query)
    }
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, addresses) = (Desk::open(&visit, &reference).await?, visit.archive.addresses());
    let (archive, view) = (&visit.archive, &desk.survey.view);
    let withheld = view.policy.at_least(Level::Restricted).cloned().unwrap_or_default();
    let copies = archive.open_copies(view, &withheld, Level::Restricted).await?;
    let page = Publish {
        frame: desk.frame(&visit, "Publish", Section::Publish, desk.links.to("publish")).await?,
        desk: &desk,
        outlook: archive.outlook(&desk.survey).await?,
        is_public: view.accession.published.is_some(),
        is_current: view.accession.published == Some(view.version.id),
        is_closed: view.policy.level(0) == Level::Closed,
        open_copies: copies.iter().map(|copy| copy_link(&visit.base(), &reference, copy)).collect(),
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
    check_version(&*visit.archive.staff_view(&reference).await?, form.value("version")?)?;
    let version =
        visit.archive.publish(&reference, form.text("incomplete").is_some()).await?.version;
    tracing::info!(%reference, version, by = identity.name, "published");
    Ok(redirect(&with(Links::new(&visit.base(), &reference).to("publish"), "done=published")))
}

pub async fn withdraw(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, _) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    visit.archive.withdraw(&reference).await?;
    tracing::info!(%reference, by = identity.name, "withdrawn");
    Ok(redirect(&with(Links::new(&visit.base(), &reference).to("publish"), "done=withdrawn")))
}

/// Starts as somebody who has not yet accepted the notice.
pub async fn preview(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let (base, addresses) = (visit.archive.config.base_url(), visit.archive.addresses());
    let mut response = redirect(&addresses.browse(&reference).local());
    cookies::set(&mut response, &base, PREVIEW_COOKIE, "yes", Reach::ThisSite);
    cookies::remove(&mut response, &base, ADVISED_COOKIE);
    Ok(response)
}
