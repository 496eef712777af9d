//! The people in an accession's mail, and merging and splitting their addresses.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Data, Json, Path, Query},
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{
    paging::{ApiPage, PageQuery},
    params::AccessionPath,
    response::api_response,
};
use crate::{
    archive::Archive,
    web::{
        Error, Result, Route,
        auth::{Bearer, REVIEWERS},
    },
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(correspondents, merge_or_split))]
pub(super) struct CorrespondentsApi;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/api/correspondents/{reference:.+}", correspondents),
        Route::post("/api/correspondents/{reference:.+}", merge_or_split),
    ]
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct SearchQuery {
    /// Words that are in one of the person's names or addresses.
    q: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct CorrespondentSummary {
    name: String,
    /// Any one of them names the person in a decision's `mail`.
    addresses: Vec<String>,
    /// Numbers of messages, without those that are left out.
    sent: u64,
    received: u64,
}

/// Give `merge` or `split`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AddressChange {
    /// Two or more addresses that are one person's.
    merge: Option<Vec<String>>,
    /// An address that is a person of its own again.
    split: Option<String>,
}

/// List the senders and recipients of the mail, by name
#[utoipa::path(
    get, path = "/api/correspondents/{reference}", tag = "review", params(AccessionPath, SearchQuery, PageQuery),
    responses((status = 200, body = ApiPage<CorrespondentSummary>, description = "A page of people"))
)]
async fn correspondents(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
    (query, paging): (Query<SearchQuery>, Query<PageQuery>),
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let offset = paging.offset()? as usize;
    let limit = paging.limit()? as usize;
    let index = archive.review.index(&path.reference).await?;
    let all = archive.mail.correspondents(&index.view).await?;
    let people = all.search(query.q.as_deref().unwrap_or_default(), |at| index.kept.contains(at));
    let items =
        people.iter().skip(offset).take(limit).map(|(person, counts)| CorrespondentSummary {
            name: person.name.clone(),
            addresses: person.addresses.iter().map(|address| address.key.clone()).collect(),
            sent: counts.sent,
            received: counts.received,
        });
    let next = (offset + limit < people.len()).then(|| (offset + limit).to_string());
    Ok(api_response(StatusCode::OK).json(ApiPage { items: items.collect(), next }))
}

/// Merge addresses into one person, or split one off
#[utoipa::path(
    post, path = "/api/correspondents/{reference}", tag = "review", params(AccessionPath), request_body = AddressChange,
    responses((status = 204, description = "Recorded"))
)]
async fn merge_or_split(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
    change: actix_web::Result<Json<AddressChange>>,
) -> Result<HttpResponse> {
    let actor = &bearer.require(REVIEWERS)?.name;
    let change = change.map_err(Error::bad_request)?.into_inner();
    let view = archive.views.staff_view(&path.reference).await?;
    match (change.merge, change.split) {
        (Some(addresses), None) => {
            let addresses = Vec::from_iter(addresses.iter().map(String::as_str));
            archive.mail.merge(&view, &addresses, actor).await?;
        }
        (None, Some(address)) => archive.mail.split(&view, &address, actor).await?,
        _ => return Err(Error::bad_request("Give either merge or split.")),
    }
    Ok(api_response(StatusCode::NO_CONTENT).finish())
}
