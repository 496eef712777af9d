//! `/api/openapi.json`: merges the resources' descriptions into one OpenAPI document.

use actix_web::{HttpResponse, http::StatusCode, web::Data};
use utoipa::{
    OpenApi,
    openapi::{
        Content, Ref, ResponseBuilder, Server,
        security::{Http, HttpAuthScheme, SecurityScheme},
    },
};

use super::{
    accessions, correspondents, decisions, findings, history, ingests, publishing,
    response::api_response, sheets,
};
use crate::{
    archive::Archive,
    web::{Route, error::ProblemDetails},
};

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/api/openapi.json", document)]
}

#[derive(OpenApi)]
#[openapi(
    info(title = "fonds", description = "Ingest, inspect and publish accessions."),
    components(schemas(ProblemDetails)),
    security(("token" = []))
)]
struct BaseApi;

async fn document(archive: Data<Archive>) -> HttpResponse {
    let mut api = BaseApi::openapi()
        .merge_from(ingests::IngestsApi::openapi())
        .merge_from(accessions::AccessionsApi::openapi())
        .merge_from(publishing::PublishingApi::openapi())
        .merge_from(history::HistoryApi::openapi())
        .merge_from(decisions::DecisionsApi::openapi())
        .merge_from(findings::FindingsApi::openapi())
        .merge_from(correspondents::CorrespondentsApi::openapi())
        .merge_from(sheets::SheetsApi::openapi());
    api.servers = Some(vec![Server::new(archive.config.base_url().as_str())]);
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    api.components.get_or_insert_default().add_security_scheme("token", bearer);

    let content = Content::new(Some(Ref::from_schema_name("ProblemDetails")));
    let error_response = ResponseBuilder::new()
        .description("An error")
        .content("application/problem+json", content)
        .build();
    for path in api.paths.paths.values_mut() {
        for operation in [&mut path.get, &mut path.post, &mut path.delete].into_iter().flatten() {
            operation.responses.responses.insert("default".into(), error_response.clone().into());
        }
    }
    api_response(StatusCode::OK).json(api)
}
