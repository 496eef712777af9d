//! Publishing and withdrawing in the API, with the versions and events behind them.

use actix_web::{
    HttpResponse,
    http::{Method, StatusCode},
    web::{Data, Path, Query},
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{Named, OPERATORS, Page, Paging, answer};
use crate::{
    access::gate::Concern,
    archive::{
        Agent, Archive, Summary,
        publishing::{Gate, PublishRequest},
        versions::{FileDifference, VersionSummary},
    },
    model::{Event, EventKind, Problem},
    web::{Error, Result, Route, caller::Bearer, error::ProblemDetails},
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(publish, withdraw, gate, versions, changes, events))]
pub struct Api;

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(Method::POST, "/api/publish/{reference:.+}", publish),
        Route::new(Method::POST, "/api/withdraw/{reference:.+}", withdraw),
        Route::get("/api/gate/{reference:.+}", gate),
        Route::get("/api/versions/{reference:.+}", versions),
        Route::get("/api/changes/{reference:.+}", changes),
        Route::get("/api/events/{reference:.+}", events),
    ]
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct Publishing {
    /// The number of the version; the latest if there is none.
    version: Option<i32>,
    /// Publish although something could not be read or verified.
    incomplete: Option<bool>,
    /// Ids of the gate's concerns to accept, with commas between them, or `all`. Not for the `ingest` role.
    accept: Option<String>,
    /// Why they are accepted.
    reason: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct StoppedDetails<'a> {
    #[serde(flatten)]
    details: ProblemDetails<'a>,
    concerns: &'a [Concern],
    /// The same, as an ingest reports them.
    problems: Vec<Problem>,
}

/// Publish a version, if the gate raises nothing
#[utoipa::path(
    post, path = "/api/publish/{reference}", tag = "publishing", params(Named, Publishing),
    responses(
        (status = 200, body = Summary, description = "Published"),
        (status = 409, body = StoppedDetails, content_type = "application/problem+json", description = "Stopped at the gate"))
)]
async fn publish(
    archive: Data<Archive>,
    bearer: Bearer,
    named: Path<Named>,
    query: Query<Publishing>,
) -> Result<HttpResponse> {
    let (agent, Publishing { version, incomplete, accept, reason }) =
        (bearer.require(OPERATORS)?.into(), query.into_inner());
    let accept = accept.iter().flat_map(|ids| ids.split(',')).map(str::to_owned).collect();
    let request = PublishRequest { version, incomplete: incomplete == Some(true), accept, reason };
    match archive.publish_as(&agent, &named.reference, request).await? {
        Ok(summary) => Ok(answer(StatusCode::OK).json(summary)),
        Err(stopped) => {
            let error = Error::new(StatusCode::CONFLICT, stopped.to_string());
            let problems = stopped.concerns.iter().map(Concern::problem).collect();
            let body =
                StoppedDetails { details: error.details(), concerns: &stopped.concerns, problems };
            Ok(answer(error.status).content_type("application/problem+json").json(body))
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct Withdrawing {
    /// Keep it withdrawn until a reviewer or an admin publishes it.
    hold: Option<bool>,
}

/// Withdraw an accession from the public
#[utoipa::path(
    post, path = "/api/withdraw/{reference}", tag = "publishing", params(Named, Withdrawing),
    responses((status = 200, body = Summary, description = "Withdrawn"))
)]
async fn withdraw(
    archive: Data<Archive>,
    bearer: Bearer,
    named: Path<Named>,
    query: Query<Withdrawing>,
) -> Result<HttpResponse> {
    let agent = bearer.require(OPERATORS)?.into();
    Ok(answer(StatusCode::OK)
        .json(archive.withdraw_as(&agent, &named.reference, query.hold == Some(true)).await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Numbered {
    /// The number of the version; the latest if there is none.
    version: Option<i32>,
}

/// Ask what would stop a version from being published
#[utoipa::path(
    get, path = "/api/gate/{reference}", tag = "publishing", params(Named, Numbered),
    responses((status = 200, body = Gate, description = "The concerns that nobody has settled"))
)]
async fn gate(
    archive: Data<Archive>,
    bearer: Bearer,
    named: Path<Named>,
    query: Query<Numbered>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    Ok(answer(StatusCode::OK).json(archive.gate(&named.reference, query.version).await?))
}

/// List an accession's versions, newest first
#[utoipa::path(
    get, path = "/api/versions/{reference}", tag = "publishing", params(Named, Paging),
    responses((status = 200, body = Page<VersionSummary>, description = "A page of versions"))
)]
async fn versions(
    archive: Data<Archive>,
    bearer: Bearer,
    named: Path<Named>,
    paging: Query<Paging>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let (before, limit) = (paging.after()?.unwrap_or(i32::MAX), paging.limit()?);
    let versions =
        archive.versions(&named.reference).await?.into_iter().filter(|it| it.version < before);
    Ok(Page::of(versions.take(limit as usize).collect(), limit, |it| it.version.to_string()))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Compared {
    /// The number of a version; the one before `to` if there is none.
    from: Option<i32>,
    /// The number of another; the latest if there is none.
    to: Option<i32>,
}

/// List the files that were added, changed or removed between two versions
#[utoipa::path(
    get, path = "/api/changes/{reference}", tag = "publishing", params(Named, Compared, Paging),
    responses((status = 200, body = Page<FileDifference>, description = "A page of files, by path"))
)]
async fn changes(
    archive: Data<Archive>,
    bearer: Bearer,
    named: Path<Named>,
    (query, paging): (Query<Compared>, Query<Paging>),
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    let (skip, limit) = (paging.skip()?, paging.limit()?);
    let comparison = archive.comparison(&named.reference, query.from, query.to).await?;
    let files = archive.file_differences(&comparison, None, (skip, limit)).await?;
    Ok(Page::of(files, limit, |_| (skip + limit).to_string()))
}

/// Read what was done to an accession, by whom and when, newest first
#[utoipa::path(
    get, path = "/api/events/{reference}", tag = "publishing", params(Named, Paging),
    responses((status = 200, body = Page<Event>, description = "A page of events"))
)]
async fn events(
    archive: Data<Archive>,
    bearer: Bearer,
    named: Path<Named>,
    paging: Query<Paging>,
) -> Result<HttpResponse> {
    let is_staff = Agent::from(bearer.require(OPERATORS)?).is_staff;
    let mut events = archive.events(&named.reference, paging.after()?, paging.limit()?).await?;
    // The reasons that staff give are for staff.
    for event in events.iter_mut().filter(|event| event.kind == EventKind::Accept && !is_staff) {
        event.detail.clear();
    }
    Ok(Page::of(events, paging.limit()?, |event| event.id.to_string()))
}
