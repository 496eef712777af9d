//! An accession's versions, the changes between two of them, and its events.

use actix_web::{
    HttpResponse,
    web::{Data, Path, Query},
};
use serde::Deserialize;
use utoipa::IntoParams;

use super::{
    paging::{ApiPage, PageQuery},
    params::AccessionPath,
};
use crate::{
    archive::{
        Archive,
        accessions::{FileDifference, VersionSummary},
        events::Agent,
    },
    model::{Event, EventKind},
    web::{
        Result, Route,
        auth::{Bearer, OPERATORS},
    },
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(versions, changes, events))]
pub(super) struct HistoryApi;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/api/versions/{reference:.+}", versions),
        Route::get("/api/changes/{reference:.+}", changes),
        Route::get("/api/events/{reference:.+}", events),
    ]
}

/// List an accession's versions, newest first
#[utoipa::path(
    get, path = "/api/versions/{reference}", tag = "publishing", params(AccessionPath, PageQuery),
    responses((status = 200, body = ApiPage<VersionSummary>, description = "A page of versions"))
)]
async fn versions(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    paging: Query<PageQuery>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let before = paging.after()?.unwrap_or(i32::MAX);
    let limit = paging.limit()?;
    let versions = archive
        .accessions
        .versions(&path.reference)
        .await?
        .into_iter()
        .filter(|summary| summary.version < before);
    Ok(ApiPage::respond(versions.take(limit as usize).collect(), limit, |summary| {
        summary.version.to_string()
    }))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ChangesQuery {
    /// The number of a version; the one before `to` if there is none.
    from: Option<i32>,
    /// The number of another; the latest if there is none.
    to: Option<i32>,
}

/// List the files that were added, changed or removed between two versions
#[utoipa::path(
    get, path = "/api/changes/{reference}", tag = "publishing", params(AccessionPath, ChangesQuery, PageQuery),
    responses((status = 200, body = ApiPage<FileDifference>, description = "A page of files, by path"))
)]
async fn changes(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    (query, paging): (Query<ChangesQuery>, Query<PageQuery>),
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let offset = paging.offset()?;
    let limit = paging.limit()?;
    let comparison = archive.accessions.comparison(&path.reference, query.from, query.to).await?;
    let files = archive.accessions.file_differences(&comparison, None, (offset, limit)).await?;
    Ok(ApiPage::respond(files, limit, |_| (offset + limit).to_string()))
}

/// Read what was done to an accession, by whom and when, newest first
#[utoipa::path(
    get, path = "/api/events/{reference}", tag = "publishing", params(AccessionPath, PageQuery),
    responses((status = 200, body = ApiPage<Event>, description = "A page of events"))
)]
async fn events(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    paging: Query<PageQuery>,
) -> Result<HttpResponse> {
    let is_staff = Agent::from(bearer.require(OPERATORS)?).is_staff;
    let mut events = archive.events.list(&path.reference, paging.after()?, paging.limit()?).await?;
    // Only staff may read why a concern was accepted.
    for event in events.iter_mut().filter(|event| event.kind == EventKind::Accept && !is_staff) {
        event.detail.clear();
    }
    Ok(ApiPage::respond(events, paging.limit()?, |event| event.id.to_string()))
}
