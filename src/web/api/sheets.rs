//! Export and import of the sheet of decisions.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Data, Path, Payload, Query},
};
use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

use super::{decisions::recorded_response, params::AccessionPath, response::api_response};
use crate::{
    archive::{
        Archive,
        decisions::{RecordedDecision, ValueChange},
        log::ActReport,
        sheets,
    },
    model::Reference,
    web::{
        Error, Result, Route,
        auth::{Bearer, REVIEWERS},
        form::read_body,
    },
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(export, import))]
pub(super) struct SheetsApi;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/api/sheets/{reference:.+}", export),
        Route::post("/api/sheets/{reference:.+}", import),
    ]
}

/// Get a CSV row for each entry, with what was decided on it
#[utoipa::path(
    get, path = "/api/sheets/{reference}", tag = "review", params(AccessionPath),
    responses((status = 200, body = String, content_type = "text/csv", description = "The sheet"))
)]
async fn export(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    sheet_response(&archive, &path.reference).await
}

/// The sheet as a CSV download.
pub(crate) async fn sheet_response(
    archive: &Data<Archive>,
    reference: &Reference,
) -> Result<HttpResponse> {
    let csv = archive.sheets.write_csv(archive.review.index(reference).await?);
    let name = reference.as_str().replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    let mut response = api_response(StatusCode::OK);
    response.insert_header((
        "content-disposition",
        format!("attachment; filename=\"decisions-{name}.csv\""),
    ));
    Ok(response
        .content_type("text/csv; charset=utf-8")
        .streaming(csv.map_err(Error::from).map_err(actix_web::Error::from)))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ImportQuery {
    /// Answer with the `changes` that the sheet would make, and make none.
    dry_run: Option<bool>,
}

#[derive(Serialize)]
struct SheetPreview<'a> {
    changes: &'a [ValueChange],
    rewritten: usize,
}

/// Apply the changes in such a sheet, as CSV or xlsx: all of them, or none
#[utoipa::path(
    post, path = "/api/sheets/{reference}", tag = "review", params(AccessionPath, ImportQuery),
    request_body(content = String, content_type = "text/csv"),
    responses((status = 200, body = ActReport, description = "Recorded"), (status = 204, description = "Nothing differed"))
)]
async fn import(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
    query: Query<ImportQuery>,
    body: Payload,
) -> Result<HttpResponse> {
    let actor = &bearer.require(REVIEWERS)?.name;
    let sheet = read_body(body, sheets::MAX_SHEET_BYTES).await?;
    let view = archive.views.staff_view(&path.reference).await?;
    let plan = archive.sheets.plan(&view, sheet).await?;
    if query.dry_run == Some(true) {
        return Ok(api_response(StatusCode::OK)
            .json(SheetPreview { changes: &plan.changes, rewritten: plan.rewritten }));
    }
    let act = archive.sheets.apply(&view, actor, &plan, None).await?;
    recorded_response(&archive, &path.reference, RecordedDecision { act, skipped: 0 }).await
}
