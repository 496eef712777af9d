//! Publishing and withdrawing, and the concerns that the gate would raise.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Data, Path, Query},
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{params::AccessionPath, response::api_response};
use crate::{
    access::gate::Concern,
    archive::{
        Archive,
        accessions::AccessionSummary,
        publishing::{GateReport, PublishRequest},
    },
    model::Problem,
    web::{
        Error, Result, Route,
        auth::{Bearer, OPERATORS},
        error::ProblemDetails,
    },
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(publish, withdraw, gate))]
pub(super) struct PublishingApi;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/api/publish/{reference:.+}", publish),
        Route::post("/api/withdraw/{reference:.+}", withdraw),
        Route::get("/api/gate/{reference:.+}", gate),
    ]
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct PublishQuery {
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
    post, path = "/api/publish/{reference}", tag = "publishing", params(AccessionPath, PublishQuery),
    responses(
        (status = 200, body = AccessionSummary, description = "Published"),
        (status = 409, body = StoppedDetails, content_type = "application/problem+json", description = "Stopped at the gate"))
)]
async fn publish(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    query: Query<PublishQuery>,
) -> Result<HttpResponse> {
    let agent = bearer.require(OPERATORS)?.into();
    let PublishQuery { version, incomplete, accept, reason } = query.into_inner();
    let accept = accept.iter().flat_map(|ids| ids.split(',')).map(str::to_owned).collect();
    let request = PublishRequest { version, incomplete: incomplete == Some(true), accept, reason };
    match archive.publishing.publish(&agent, &path.reference, request).await? {
        Ok(summary) => Ok(api_response(StatusCode::OK).json(summary)),
        Err(stopped) => {
            let error = Error::new(StatusCode::CONFLICT, stopped.to_string());
            let problems = stopped.concerns.iter().map(Concern::to_problem).collect();
            let body = StoppedDetails {
                details: error.problem_details(),
                concerns: &stopped.concerns,
                problems,
            };
            Ok(api_response(error.status).content_type("application/problem+json").json(body))
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct WithdrawQuery {
    /// Keep it withdrawn until a reviewer or an admin publishes it.
    hold: Option<bool>,
}

/// Withdraw an accession from the public
#[utoipa::path(
    post, path = "/api/withdraw/{reference}", tag = "publishing", params(AccessionPath, WithdrawQuery),
    responses((status = 200, body = AccessionSummary, description = "Withdrawn"))
)]
async fn withdraw(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    query: Query<WithdrawQuery>,
) -> Result<HttpResponse> {
    let agent = bearer.require(OPERATORS)?.into();
    Ok(api_response(StatusCode::OK).json(
        archive.publishing.withdraw(&agent, &path.reference, query.hold == Some(true)).await?,
    ))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct GateQuery {
    /// The number of the version; the latest if there is none.
    version: Option<i32>,
}

/// Ask what would stop a version from being published
#[utoipa::path(
    get, path = "/api/gate/{reference}", tag = "publishing", params(AccessionPath, GateQuery),
    responses((status = 200, body = GateReport, description = "The concerns that nobody has settled"))
)]
async fn gate(
    archive: Data<Archive>,
    bearer: Bearer,
    path: Path<AccessionPath>,
    query: Query<GateQuery>,
) -> Result<HttpResponse> {
    bearer.require(OPERATORS)?;
    Ok(api_response(StatusCode::OK)
        .json(archive.publishing.check_gate(&path.reference, query.version).await?))
}
