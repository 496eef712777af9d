//! Opens an accession or a container, one part of it, or a document's pages in Mirador or Universal
//! Viewer.

use std::{num::NonZeroU32, sync::Arc};

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{links::BrowseQuery, render::BASE_POLICY, target::BrowseTarget};
use crate::{
    dependencies,
    iiif::{CanvasId, presentation::Part},
    model::EntryKind,
    web::{Error, Result, auth::RequestContext},
};

#[derive(Template)]
#[template(path = "public/viewer.html")]
struct ViewerPage<'a> {
    context: &'a RequestContext,
    target: &'a BrowseTarget<'a>,
    /// `mirador` or `uv`.
    viewer: &'a str,
    script: &'static str,
    content: ViewerContent,
}

#[derive(Default)]
struct ViewerContent {
    manifest: String,
    canvas: Option<String>,
    /// For a divided tree: this part's name, and links to the adjacent parts.
    part: Option<String>,
    previous: Option<String>,
    next: Option<String>,
}

pub(super) async fn show(context: RequestContext, path: Path<(String, String)>) -> HttpResponse {
    let (viewer, reference) = path.into_inner();
    context.or_error_page(render(&context, &viewer, &reference).await)
}

async fn render(context: &RequestContext, viewer: &str, reference: &str) -> Result<HttpResponse> {
    let target = &BrowseTarget::resolve(context, reference).await?;
    let script = if viewer == "uv" { "uv/umd/UV.js" } else { "mirador/mirador.min.js" };
    let file = dependencies::viewers_dir(&context.archive.config.parts_dir).join(script);
    if !tokio::fs::try_exists(file).await.unwrap_or(false) {
        return Err(Error::new(StatusCode::SERVICE_UNAVAILABLE, context.translate("no_viewer")));
    }
    let content = match document_content(target) {
        Some(content) => content,
        None => tree_content(target, viewer).await?,
    };
    let page = ViewerPage { context, target, viewer, script, content };
    context.render_with_policy(&content_security_policy(target, viewer), StatusCode::OK, &page)
}

/// `None` unless a page was requested, of a file whose pages the caller may see.
fn document_content(target: &BrowseTarget<'_>) -> Option<ViewerContent> {
    let urls = &target.context.urls;
    let id = target.record.entry.id;
    let pages = target.view.permit(Arc::clone(&target.record)).ok()?.record().derivative.pages?;
    let page = NonZeroU32::new(target.params.page?.min(pages.count))?;
    let canvas = Some(urls.canvas(CanvasId::Page(id, page)).to_string());
    Some(ViewerContent {
        manifest: urls.document(id).to_string(),
        canvas,
        ..ViewerContent::default()
    })
}

async fn tree_content(target: &BrowseTarget<'_>, viewer: &str) -> Result<ViewerContent> {
    let BrowseTarget { context, view, links, params, .. } = target;
    let archive = &context.archive;
    let entry = &target.record.entry;
    let inside = match params.members {
        Some(_) => archive.documents.tree_inside(view, entry).await?,
        None => None,
    };
    let (tree, first, position) = match inside {
        Some(tree) => (tree, None, None),
        None => {
            let first = match entry.kind {
                _ if entry.path.is_root() => None,
                EntryKind::File => Some(entry.id),
                _ => archive.browse.first_with_canvas(view, entry).await?,
            };
            (archive.documents.tree_with(view, entry).await?, first, Some(entry.position))
        }
    };
    let parts = archive.documents.parts_of(&tree).await?;
    let part = position.map_or(parts.0.first(), |position| parts.containing(position));
    let link = |number: Option<usize>| {
        let Part { first, .. } = parts.0.get(number?.checked_sub(1)?)?;
        Some(links.viewer(
            viewer,
            &BrowseQuery { entry: Some(first.to_string()), ..BrowseQuery::default() },
        ))
    };
    Ok(ViewerContent {
        manifest: tree.manifest_url(&context.urls, part).to_string(),
        canvas: first.map(|id| context.urls.canvas(id).to_string()),
        part: part.map(|part| part.name(context.locale.language)),
        previous: link(part.map(|part| part.number - 1)),
        next: link(part.map(|part| part.number + 1)),
    })
}

/// Both viewers need inline styles, and Universal Viewer needs `eval` for its templates. Neither
/// may run an inline script or one from another host.
fn content_security_policy(target: &BrowseTarget<'_>, viewer: &str) -> String {
    // Manifests use the base URL, whichever host name the page was reached by. The images of an
    // imported manifest stay on their own hosts.
    let base = target.context.urls.base().origin();
    let hosts = if target.has_files() { base } else { "http: https:" };
    let allow_eval = if viewer == "uv" { "'unsafe-eval'" } else { "" };
    format!(
        "{BASE_POLICY}; script-src 'self' {allow_eval}; style-src 'self' 'unsafe-inline'; \
         font-src 'self' data:; connect-src 'self' {hosts}; frame-src 'self' {hosts}; \
         media-src 'self' blob: {hosts}; img-src 'self' data: blob: {hosts} {}",
        target.context.logo_origin()
    )
}
