//! `/api/ingests`: queues, lists and cancels ingests.

use actix_web::{
    HttpRequest, HttpResponse,
    http::{Method, StatusCode, header},
    web::{Data, Json, Path, Query},
};

use super::{
    paging::{ApiPage, PageQuery},
    response::api_response,
};
use crate::{
    archive::{
        Archive,
        jobs::{IngestJob, IngestSubmission},
    },
    web::{
        Error, Result, Route,
        auth::{Bearer, OPERATORS},
    },
};

const MAX_IDEMPOTENCY_KEY_LENGTH: usize = 255;

#[derive(utoipa::OpenApi)]
#[openapi(paths(start_ingest, list_ingests, get_ingest, cancel_ingest))]
pub(super) struct IngestsApi;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/api/ingests", start_ingest),
        Route::get("/api/ingests", list_ingests),
        Route::get("/api/ingests/{id}", get_ingest),
        Route::new(Method::DELETE, "/api/ingests/{id}", cancel_ingest),
    ]
}

/// Queue an ingest
#[utoipa::path(
    post, path = "/api/ingests", tag = "ingests", request_body = IngestSubmission,
    params(("Idempotency-Key" = Option<String>, Header, description = "A repeat with the same key starts nothing")),
    responses((status = 202, body = IngestJob, description = "Queued", headers(("Location" = String))))
)]
async fn start_ingest(
    request: HttpRequest,
    archive: Data<Archive>,
    bearer: Bearer,
    submission: actix_web::Result<Json<IngestSubmission>>,
) -> actix_web::Result<HttpResponse> {
    let actor = &bearer.require(OPERATORS)?.name;
    let key = request.headers().get("Idempotency-Key").map(|key| {
        let key =
            key.to_str().ok().filter(|key| (1..=MAX_IDEMPOTENCY_KEY_LENGTH).contains(&key.len()));
        key.ok_or_else(|| {
            Error::bad_request(format!(
                "Idempotency-Key must be 1 to {MAX_IDEMPOTENCY_KEY_LENGTH} ASCII characters"
            ))
        })
    });
    let job = archive
        .jobs
        .submit_ingest(submission?.into_inner(), actor, key.transpose()?)
        .await
        .map_err(Error::from)?;
    let location = format!("{}/api/ingests/{}", archive.config.base_url(), job.id);
    Ok(api_response(StatusCode::ACCEPTED).insert_header((header::LOCATION, location)).json(job))
}

/// List ingests, newest first
#[utoipa::path(
    get, path = "/api/ingests", tag = "ingests", params(PageQuery),
    responses((status = 200, body = ApiPage<IngestJob>, description = "A page of ingests"))
)]
async fn list_ingests(
    archive: Data<Archive>,
    bearer: Bearer,
    paging: Query<PageQuery>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let jobs = archive.jobs.list_ingests(paging.after.as_deref(), paging.limit()?).await?;
    Ok(ApiPage::respond(jobs, paging.limit()?, |job| job.id.clone()))
}

/// Follow an ingest
#[utoipa::path(
    get, path = "/api/ingests/{id}", tag = "ingests", params(("id" = String, Path)),
    responses((status = 200, body = IngestJob, description = "Its status, progress and result"))
)]
async fn get_ingest(
    archive: Data<Archive>,
    bearer: Bearer,
    id: Path<String>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    Ok(api_response(StatusCode::OK).json(archive.jobs.ingest_by_id(&id).await?))
}

/// Cancel an ingest
#[utoipa::path(
    delete, path = "/api/ingests/{id}", tag = "ingests", params(("id" = String, Path)),
    responses((status = 202, body = IngestJob, description = "Cancelled, or about to be"))
)]
async fn cancel_ingest(
    archive: Data<Archive>,
    bearer: Bearer,
    id: Path<String>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    Ok(api_response(StatusCode::ACCEPTED).json(archive.jobs.cancel_ingest(&id).await?))
}
