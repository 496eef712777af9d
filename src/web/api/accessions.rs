//! Accessions, their entries and their reports. A reference may hold slashes, so it comes last in
//! each route.

use actix_web::{
    HttpResponse,
    http::{Method, StatusCode},
    web::{Data, Path, Query},
};
use serde::Deserialize;
use utoipa::IntoParams;

use super::{
    paging::{ApiPage, PageQuery},
    params::AccessionPath,
    response::api_response,
};
use crate::{
    access::Role,
    archive::{
        Archive,
        accessions::AccessionSummary,
        report::{EntryReport, ReportFormat, ReportRow},
    },
    model::Reference,
    web::{
        Result, Route,
        auth::{Bearer, OPERATORS, REVIEWERS},
    },
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(list_accessions, get_accession, remove, list_entries, report, retry))]
pub(super) struct AccessionsApi;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/api/accessions", list_accessions),
        Route::get("/api/accessions/{reference:.+}", get_accession),
        Route::new(Method::DELETE, "/api/accessions/{reference:.+}", remove),
        Route::get("/api/entries/{reference:.+}", list_entries),
        Route::get("/api/reports/{reference:.+}", report),
        Route::post("/api/retry/{reference:.+}", retry),
    ]
}

/// List accessions by reference, drafts included
#[utoipa::path(
    get, path = "/api/accessions", tag = "accessions", params(PageQuery),
    responses((status = 200, body = ApiPage<AccessionSummary>, description = "A page of accessions"))
)]
async fn list_accessions(
    archive: Data<Archive>,
    bearer: Bearer,
    paging: Query<PageQuery>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let summaries = archive.accessions.summaries(paging.after()?.as_ref(), paging.limit()?).await?;
    Ok(ApiPage::respond(summaries, paging.limit()?, |summary| summary.reference.to_string()))
}

/// Read an accession's state and counts
#[utoipa::path(
    get, path = "/api/accessions/{reference}", tag = "accessions", params(AccessionPath),
    responses((status = 200, body = AccessionSummary, description = "The accession"))
)]
async fn get_accession(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    Ok(api_response(StatusCode::OK).json(archive.accessions.summary(&path.reference).await?))
}

/// Remove an accession, but not its source (admin only)
#[utoipa::path(
    delete, path = "/api/accessions/{reference}", tag = "accessions", params(AccessionPath),
    responses((status = 204, description = "Removed"))
)]
async fn remove(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
) -> Result<HttpResponse> {
    archive.removal.remove(&bearer.require(&[Role::Admin])?.name, &path.reference).await?;
    Ok(api_response(StatusCode::NO_CONTENT).finish())
}

/// List the entries of the latest version, in the order of the tree
#[utoipa::path(
    get, path = "/api/entries/{reference}", tag = "accessions", params(AccessionPath, PageQuery, MembersQuery),
    responses((status = 200, body = ApiPage<ReportRow>, description = "A page of the report"))
)]
async fn list_entries(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    paging: Query<PageQuery>,
    members: Query<MembersQuery>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let report = open_report(&bearer, &archive, &path.reference, &members).await?;
    let (items, next) = report.page(paging.after()?.unwrap_or(0).max(0), paging.limit()?).await?;
    Ok(api_response(StatusCode::OK)
        .json(ApiPage { items, next: next.map(|position| position.to_string()) }))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ReportQuery {
    /// `json` or `csv`.
    #[param(value_type = Option<String>)]
    format: Option<ReportFormat>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct MembersQuery {
    /// Add a row for each file and folder inside a container.
    members: Option<bool>,
}

/// Read the whole report of the latest version
#[utoipa::path(
    get, path = "/api/reports/{reference}", tag = "accessions", params(AccessionPath, ReportQuery, MembersQuery),
    responses((status = 200, description = "A row for each entry",
        content((Vec<ReportRow> = "application/json"), (String = "text/csv"))))
)]
async fn report(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    query: Query<ReportQuery>,
    members: Query<MembersQuery>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let report = open_report(&bearer, &archive, &path.reference, &members).await?;
    let format = query.format.unwrap_or(ReportFormat::Json);
    let mime =
        if format == ReportFormat::Csv { "text/csv; charset=utf-8" } else { "application/json" };
    Ok(api_response(StatusCode::OK).content_type(mime).streaming(report.stream(format)))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RetryQuery {
    /// Identify every file again first.
    identify: Option<bool>,
}

/// Have failed previews tried again
#[utoipa::path(
    post, path = "/api/retry/{reference}", tag = "accessions", params(AccessionPath, RetryQuery),
    responses((status = 202, description = "Queued; the report shows what comes of it"))
)]
async fn retry(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    query: Query<RetryQuery>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    archive.jobs.submit_retry(&path.reference, query.identify == Some(true)).await?;
    Ok(api_response(StatusCode::ACCEPTED).finish())
}

async fn open_report(
    bearer: &Bearer,
    archive: &Archive,
    reference: &Reference,
    query: &MembersQuery,
) -> Result<EntryReport> {
    let report = archive.reports.open(archive.views.staff_view(reference).await?).await?;
    let report = report.with_members(query.members == Some(true));
    Ok(if bearer.require(REVIEWERS).is_ok() { report } else { report.without_withheld_content() })
}
