//! The routes of Presentation 3 and Change Discovery.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    web::{Path, Query},
};
use serde::Deserialize;

use super::document_request::DocumentRequest;
use crate::{
    archive::documents::DocumentId,
    iiif::presentation::CanvasResource,
    model::{EntryId, Reference},
    web::{Error, Result, Route},
};

pub(crate) fn routes() -> Vec<Route> {
    vec![
        Route::get("/iiif/manifest/{reference:.+}", manifest),
        Route::get("/iiif/part/{id}", part),
        Route::get("/iiif/container/{id}", container),
        Route::get("/iiif/document/{id}", document),
        Route::get("/iiif/{layer:canvas|painting|annotation}/{id}", canvas),
        Route::get("/iiif/range/{id}", range),
        Route::get("/iiif/collection", top_collection),
        Route::get("/iiif/collection/{reference:.+}", collection),
        Route::get("/iiif/file-list/{reference:.+}", file_list),
        Route::get("/iiif/activity", activity),
        Route::get("/iiif/activity/{page}", activity_page),
        Route::get("/iiif/context/born-digital.json", context),
    ]
}

/// A slice of a collection's members. They are counted from 1, and both ends are included.
#[derive(Deserialize)]
struct MemberRange {
    from: Option<u64>,
    to: Option<u64>,
}

impl MemberRange {
    fn to_range(&self) -> Result<Option<std::ops::Range<u64>>> {
        match (self.from, self.to) {
            (None, None) => Ok(None),
            (Some(from @ 1..), Some(to)) if from <= to => Ok(Some(from - 1..to)),
            _ => Err(Error::bad_request("A section needs from and to, with 1 ≤ from ≤ to.")),
        }
    }
}

async fn manifest(request: DocumentRequest, reference: Path<Reference>) -> Result<HttpResponse> {
    request.respond(DocumentId::Manifest(reference.into_inner())).await
}

/// Any entry redirects to the manifest that holds it, so a part's URL still works after the
/// accession is divided differently.
async fn part(request: DocumentRequest, id: Path<EntryId>) -> Result<HttpResponse> {
    let found = request.archive.views.find_entry(*id, request.caller.viewpoint).await?;
    let listed = found.filter(|(view, record)| view.scope.is_listed(&record.entry));
    let (view, record) = listed.ok_or_else(Error::not_found)?;
    let tree = request.archive.documents.tree_with(&view, &record.entry).await?;
    let parts = request.archive.documents.parts_of(&tree).await?;
    let urls = &request.config().addresses;
    let location = match parts.containing(record.entry.position) {
        Some(part) if part.first == *id => return request.respond(DocumentId::Part(*id)).await,
        part => tree.manifest_url(urls, part),
    };
    let mut response = HttpResponse::build(StatusCode::FOUND);
    response.insert_header((header::LOCATION, location.to_string()));
    Ok(response.insert_header((header::CACHE_CONTROL, "no-store")).finish())
}

async fn container(request: DocumentRequest, id: Path<EntryId>) -> Result<HttpResponse> {
    request.respond(DocumentId::Container(*id)).await
}

async fn document(request: DocumentRequest, id: Path<EntryId>) -> Result<HttpResponse> {
    request.respond(DocumentId::Document(*id)).await
}

async fn canvas(
    request: DocumentRequest,
    path: Path<(CanvasResource, String)>,
) -> Result<HttpResponse> {
    let (canvas_resource, id) = path.into_inner();
    request
        .respond(DocumentId::Canvas(id.parse().map_err(|_| Error::not_found())?, canvas_resource))
        .await
}

async fn range(request: DocumentRequest, id: Path<String>) -> Result<HttpResponse> {
    request.respond(DocumentId::Range(id.parse().map_err(|_| Error::not_found())?)).await
}

async fn top_collection(
    request: DocumentRequest,
    members: Query<MemberRange>,
) -> Result<HttpResponse> {
    request.respond(DocumentId::Collection(None, members.to_range()?)).await
}

async fn collection(
    request: DocumentRequest,
    reference: Path<Reference>,
    members: Query<MemberRange>,
) -> Result<HttpResponse> {
    request.respond(DocumentId::Collection(Some(reference.into_inner()), members.to_range()?)).await
}

async fn file_list(request: DocumentRequest, reference: Path<Reference>) -> Result<HttpResponse> {
    request.respond(DocumentId::FileList(reference.into_inner())).await
}

async fn activity(request: DocumentRequest) -> Result<HttpResponse> {
    request.respond(DocumentId::Activity(None)).await
}

async fn activity_page(request: DocumentRequest, page: Path<u64>) -> Result<HttpResponse> {
    request.respond(DocumentId::Activity(Some(*page))).await
}

async fn context(request: DocumentRequest) -> Result<HttpResponse> {
    request.respond(DocumentId::Context).await
}
