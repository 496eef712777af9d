//! Opens an accession, one part of it, or a document's pages in Mirador or Universal Viewer.

use std::{num::NonZeroU32, sync::Arc};

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    browse::Place,
    links::Asked,
    visit::{FORBIDDEN, Visit},
};
use crate::{
    dependencies,
    iiif::{CanvasId, presentation::Part},
    model::EntryKind,
    web::{Error, Result},
};

#[derive(Template)]
#[template(path = "public/viewer.html")]
struct Viewer<'a> {
    visit: &'a Visit,
    place: &'a Place<'a>,
    /// `mirador` or `uv`.
    viewer: &'a str,
    script: &'static str,
    opened: Opened,
}

#[derive(Default)]
struct Opened {
    manifest: String,
    canvas: Option<String>,
    /// Of a large accession: this part's name, and links to those beside it.
    part: Option<String>,
    previous: Option<String>,
    next: Option<String>,
}

pub async fn page(visit: Visit, address: Path<(String, String)>) -> HttpResponse {
    visit.answer(viewer(&visit, &address.0, &address.1).await)
}

async fn viewer(visit: &Visit, viewer: &str, reference: &str) -> Result<HttpResponse> {
    let place = &Place::find(visit, reference).await?;
    let script = if viewer == "uv" { "uv/umd/UV.js" } else { "mirador/mirador.min.js" };
    let file = dependencies::viewers(&visit.archive.config.parts_dir).join(script);
    if !tokio::fs::try_exists(file).await.unwrap_or(false) {
        return Err(Error::new(StatusCode::SERVICE_UNAVAILABLE, visit.say("no_viewer")));
    }
    let opened = match document(place) {
        Some(pages) => pages,
        None => accession(place, viewer).await?,
    };
    let page = Viewer { visit, place, viewer, script, opened };
    visit.send_under(&policy(place, viewer), StatusCode::OK, &page)
}

/// `None` unless a page was asked for, of a file whose pages the caller may see.
fn document(place: &Place<'_>) -> Option<Opened> {
    let (addresses, id) = (&place.visit.addresses, place.record.entry.id);
    let pages = place.view.permit(Arc::clone(&place.record)).ok()?.record().derivative.pages?;
    let page = NonZeroU32::new(place.asked.page?.min(pages.count))?;
    let canvas = Some(addresses.canvas(CanvasId::Page(id, page)).to_string());
    Some(Opened { manifest: addresses.document(id).to_string(), canvas, ..Opened::default() })
}

async fn accession(place: &Place<'_>, viewer: &str) -> Result<Opened> {
    let Place { visit, view, links, .. } = place;
    let (archive, entry) = (&visit.archive, &place.record.entry);
    let first = match entry.kind {
        _ if entry.path.is_root() => None,
        EntryKind::File => Some(entry.id),
        _ => archive.catalogue.first_leaf(&view.scope, entry.position..=entry.last).await?,
    };
    let parts = archive.parts(view).await?;
    let part = parts.holding(entry.position);
    let link = |number: Option<usize>| {
        let Part { first, .. } = parts.0.get(number?.checked_sub(1)?)?;
        Some(links.viewer(viewer, &Asked { entry: Some(first.to_string()), ..Asked::default() }))
    };
    Ok(Opened {
        manifest: archive.manifest_holding(view, entry).await?,
        canvas: first.map(|id| visit.addresses.canvas(id).to_string()),
        part: part.map(|part| part.name(visit.reader.language)),
        previous: link(part.map(|part| part.number - 1)),
        next: link(part.map(|part| part.number + 1)),
    })
}

/// Both viewers write their styles into the page, and Universal Viewer compiles its own templates.
/// Neither may run a script that stands in the page or comes from another host.
fn policy(place: &Place<'_>, viewer: &str) -> String {
    // Manifests name the base URL, whatever name the page was reached by. The images of an imported
    // one stay on their own hosts.
    let base = place.visit.addresses.base().origin();
    let hosts = if place.has_files() { base } else { "http: https:" };
    let templates = if viewer == "uv" { "'unsafe-eval'" } else { "" };
    format!(
        "{FORBIDDEN}; script-src 'self' {templates}; style-src 'self' 'unsafe-inline'; \
         font-src 'self' data:; connect-src 'self' {hosts}; frame-src 'self' {hosts}; \
         media-src 'self' blob: {hosts}; img-src 'self' data: blob: {hosts} {}",
        place.visit.logo_origin()
    )
}
