//! The API for jobs and scripts. Callers bring a bearer token; cookies count for nothing here.

mod accessions;
mod ingests;
mod publishing;

use actix_web::{
    HttpResponse, HttpResponseBuilder,
    http::{StatusCode, header},
    web::Data,
};
use serde::{Deserialize, Serialize};
use utoipa::{
    IntoParams, OpenApi, ToSchema,
    openapi::{
        Content, Ref, ResponseBuilder, Server,
        security::{Http, HttpAuthScheme, SecurityScheme},
    },
};

use super::{Error, Result, Route, error::ProblemDetails};
use crate::{access::Role, archive::Archive, model::Reference};

/// Who may start ingests, read their results and publish.
const OPERATORS: &[Role] = &[Role::Ingest, Role::Reviewer];
const LONGEST_PAGE: i64 = 1000;

pub fn routes() -> Vec<Route> {
    let own = vec![Route::get("/api/openapi.json", openapi)];
    [own, ingests::routes(), accessions::routes(), publishing::routes()]
        .into_iter()
        .flatten()
        .collect()
}

#[derive(OpenApi)]
#[openapi(
    info(title = "fonds", description = "Ingest, inspect and publish accessions."),
    components(schemas(ProblemDetails)),
    security(("token" = []))
)]
struct Api;

async fn openapi(archive: Data<Archive>) -> HttpResponse {
    let mut api = Api::openapi()
        .merge_from(ingests::Api::openapi())
        .merge_from(accessions::Api::openapi())
        .merge_from(publishing::Api::openapi())
        .merge_from(super::review::Api::openapi());
    api.servers = Some(vec![Server::new(archive.config.base_url().as_str())]);
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    api.components.get_or_insert_default().add_security_scheme("token", bearer);

    let problem = Content::new(Some(Ref::from_schema_name("ProblemDetails")));
    let problem = ResponseBuilder::new()
        .description("An error")
        .content("application/problem+json", problem)
        .build();
    for path in api.paths.paths.values_mut() {
        for operation in [&mut path.get, &mut path.post, &mut path.delete].into_iter().flatten() {
            operation.responses.responses.insert("default".into(), problem.clone().into());
        }
    }
    answer(StatusCode::OK).json(api)
}

pub(super) fn answer(status: StatusCode) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status);
    response.insert_header((header::CACHE_CONTROL, "private, no-store"));
    response
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(super) struct Named {
    /// The accession's call number. Its slashes may be left as they are.
    #[param(value_type = String)]
    pub reference: Reference,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct Paging {
    /// The `next` of the page before.
    after: Option<String>,
    /// From 1 to 1000; 100 if there is none.
    limit: Option<i64>,
}

impl Paging {
    pub(super) fn limit(&self) -> Result<i64> {
        match self.limit.unwrap_or(100) {
            limit @ 1..=LONGEST_PAGE => Ok(limit),
            _ => Err(Error::bad_request(format!("limit must be from 1 to {LONGEST_PAGE}"))),
        }
    }

    /// For a list whose `next` is the number of items so far.
    pub(super) fn skip(&self) -> Result<i64> {
        Ok(self.after::<u32>()?.unwrap_or(0).into())
    }

    pub(super) fn after<T: std::str::FromStr>(&self) -> Result<Option<T>> {
        let after = self.after.as_deref().map(str::parse).transpose();
        after.map_err(|_| Error::bad_request("after must be the `next` of an earlier page"))
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct Page<T> {
    pub items: Vec<T>,
    /// Give it as `after` for the next page; null on the last.
    pub next: Option<String>,
}

impl<T: Serialize> Page<T> {
    /// A full page may have more after it.
    pub(super) fn of(items: Vec<T>, limit: i64, cursor: impl Fn(&T) -> String) -> HttpResponse {
        let next = items.last().filter(|_| items.len() as i64 == limit).map(cursor);
        answer(StatusCode::OK).json(Self { items, next })
    }
}
