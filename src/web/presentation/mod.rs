//! The routes of Presentation 3 and Change Discovery.

mod answer;

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    web::{Path, Query},
};
use answer::Asker;
use serde::Deserialize;

use super::{Error, Result, Route};
use crate::{
    archive::presentation::Asked,
    iiif::presentation::Layer,
    model::{EntryId, Reference},
};

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/iiif/manifest/{reference:.+}", manifest),
        Route::get("/iiif/part/{id}", part),
        Route::get("/iiif/document/{id}", document),
        Route::get("/iiif/{layer:canvas|painting|annotation}/{id}", canvas),
        Route::get("/iiif/range/{id}", range),
        Route::get("/iiif/collection", top),
        Route::get("/iiif/collection/{reference:.+}", collection),
        Route::get("/iiif/file-list/{reference:.+}", file_list),
        Route::get("/iiif/activity", activity),
        Route::get("/iiif/activity/{page}", activity_page),
        Route::get("/iiif/context/born-digital.json", context),
    ]
}

/// Members are counted from 1, and both ends are included.
#[derive(Deserialize)]
struct Section {
    from: Option<u64>,
    to: Option<u64>,
}

impl Section {
    fn members(&self) -> Result<Option<std::ops::Range<u64>>> {
        match (self.from, self.to) {
            (None, None) => Ok(None),
            (Some(from @ 1..), Some(to)) if from <= to => Ok(Some(from - 1..to)),
            _ => Err(Error::bad_request("A section needs from and to, with 1 ≤ from ≤ to.")),
        }
    }
}

async fn manifest(asker: Asker, reference: Path<Reference>) -> Result<HttpResponse> {
    asker.answer(Asked::Manifest(reference.into_inner())).await
}

/// Any entry leads to the manifest that holds it, so a part's address outlives a change of cuts.
async fn part(asker: Asker, id: Path<EntryId>) -> Result<HttpResponse> {
    let found = asker.archive.find_entry(*id, asker.caller.perspective).await?;
    let found = found.filter(|(view, record)| view.scope.lists(&record.entry));
    let (view, record) = found.ok_or_else(Error::not_found)?;
    let parts = asker.archive.parts(&view).await?;
    let addresses = &asker.setting().addresses;
    let holder = match parts.holding(record.entry.position) {
        Some(part) if part.first == *id => return asker.answer(Asked::Part(*id)).await,
        Some(part) => addresses.part(part.first),
        None => addresses.manifest(&view.accession.reference),
    };
    let mut response = HttpResponse::build(StatusCode::FOUND);
    response.insert_header((header::LOCATION, holder.to_string()));
    Ok(response.insert_header((header::CACHE_CONTROL, "no-store")).finish())
}

async fn document(asker: Asker, id: Path<EntryId>) -> Result<HttpResponse> {
    asker.answer(Asked::Document(*id)).await
}

async fn canvas(asker: Asker, address: Path<(Layer, String)>) -> Result<HttpResponse> {
    asker.answer(Asked::Canvas(address.1.parse().map_err(|_| Error::not_found())?, address.0)).await
}

async fn range(asker: Asker, id: Path<String>) -> Result<HttpResponse> {
    asker.answer(Asked::Range(id.parse().map_err(|_| Error::not_found())?)).await
}

async fn top(asker: Asker, section: Query<Section>) -> Result<HttpResponse> {
    asker.answer(Asked::Collection(None, section.members()?)).await
}

async fn collection(
    asker: Asker,
    level: Path<Reference>,
    section: Query<Section>,
) -> Result<HttpResponse> {
    asker.answer(Asked::Collection(Some(level.into_inner()), section.members()?)).await
}

async fn file_list(asker: Asker, reference: Path<Reference>) -> Result<HttpResponse> {
    asker.answer(Asked::FileList(reference.into_inner())).await
}

async fn activity(asker: Asker) -> Result<HttpResponse> {
    asker.answer(Asked::Activity(None)).await
}

async fn activity_page(asker: Asker, page: Path<u64>) -> Result<HttpResponse> {
    asker.answer(Asked::Activity(Some(*page))).await
}

async fn context(asker: Asker) -> Result<HttpResponse> {
    asker.answer(Asked::Context).await
}
