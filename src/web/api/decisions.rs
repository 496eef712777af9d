//! Recording and undoing decisions, and reading their log.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Data, Json, Path, Query},
};
use chrono::NaiveDate;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::{
    paging::{ApiPage, PageQuery},
    params::AccessionPath,
    response::api_response,
};
use crate::{
    access::Level,
    archive,
    archive::{
        Archive,
        decisions::{
            DecisionRequest, DecisionTarget, RecordedDecision, RequestedChange, ValueChange,
            check_version,
        },
        log::{ActReport, LogEntry},
        review::{Filter, MailFilter, Selection},
    },
    model::{Description, Reference},
    web::{
        Error, Result, Route,
        auth::{Bearer, REVIEWERS},
    },
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(log, values, decide, undo))]
pub(super) struct DecisionsApi;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/api/decisions/{reference:.+}", log),
        Route::post("/api/decisions/{reference:.+}", decide),
        Route::get("/api/acts/{reference:.+}", values),
        Route::post("/api/undo/{reference:.+}", undo),
    ]
}

/// Give `paths`, or else `filter`, `mail` or both, and one of `access`, `excluded`, `description`, `reviewed` and `dismissed`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewDecision {
    /// Paths as `fonds access` takes them, or ids.
    paths: Option<Vec<String>>,
    filter: Option<Filter>,
    /// The messages of a thread or of a person that are there now, with their attachments.
    mail: Option<MailFilter>,
    /// Whether to withhold a container that the filter matches along with only some of the files
    /// inside it. The default is `true`.
    whole_containers: Option<bool>,
    /// `open`, `advisory`, `restricted` or `closed`.
    #[schema(value_type = Option<String>)]
    access: Option<Level>,
    /// With `access`: the last day on which it holds.
    until: Option<NaiveDate>,
    excluded: Option<bool>,
    /// `title` and `summary` as language maps, `rights`, `viewing_direction`, `behaviors`, `fields`.
    #[schema(value_type = Option<Object>)]
    description: Option<serde_json::Value>,
    /// Only `true`: undo takes a review back.
    reviewed: Option<bool>,
    /// Dismisses the findings.
    dismissed: Option<bool>,
    reason: Option<String>,
    /// The answer is 409 unless this is the number of the latest version.
    version: Option<i32>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Undo)]
struct UndoRequest {
    /// The `id` of the act to take back.
    act: i64,
    reason: Option<String>,
}

/// The act's report, or a 204 if nothing was recorded.
pub(super) async fn recorded_response(
    archive: &Archive,
    reference: &Reference,
    recorded: RecordedDecision,
) -> Result<HttpResponse> {
    match recorded.act {
        Some(act) => {
            Ok(api_response(StatusCode::OK).json(archive.log.act_report(reference, act).await?))
        }
        None => Ok(api_response(StatusCode::NO_CONTENT)
            .insert_header(("Fonds-Skipped", recorded.skipped))
            .finish()),
    }
}

/// Rejects unknown fields. [`Description`] itself ignores them, because stored descriptions may
/// gain fields.
fn parse_description(sent: serde_json::Value) -> Result<Description> {
    let description: Description =
        serde_json::from_value(sent.clone()).map_err(Error::bad_request)?;
    let stored = serde_json::to_value(&description).map_err(Error::internal)?;
    let fields =
        |value: &serde_json::Value| value["fields"].as_array().cloned().unwrap_or_default();
    for (sent, stored) in fields(&sent).into_iter().zip(fields(&stored)).chain([(sent, stored)]) {
        let mut keys = sent.as_object().into_iter().flat_map(|object| object.keys());
        if let Some(key) = keys.find(|key| stored.get(key).is_none()) {
            let known = "title, summary, fields (each with name and value), rights, viewing_direction and behaviors";
            return Err(Error::bad_request(format!(
                "A description has no field \"{key}\". It has {known}."
            )));
        }
    }
    Ok(description)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ActQuery {
    /// The act's `id`; the newest if there is none.
    act: Option<i64>,
}

/// List the entries of one act, with their old and new values
#[utoipa::path(
    get, path = "/api/acts/{reference}", tag = "review", params(AccessionPath, ActQuery, PageQuery),
    responses((status = 200, body = ApiPage<ValueChange>, description = "The values of up to `limit` entries"))
)]
async fn values(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
    (query, paging): (Query<ActQuery>, Query<PageQuery>),
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let view = archive.views.staff_view(&path.reference).await?;
    let offset = paging.offset()?;
    let limit = paging.limit()?;
    let act_id = match query.act {
        None => archive.log.acts(&view, None, 1).await?.first().map(|act| act.id),
        given => given,
    };
    let mut page = ApiPage { items: Vec::new(), next: None };
    if let Some(id) = act_id {
        let act = archive.log.act_by_id(&view, id).await?.summary;
        page.items = archive.log.value_changes(&view, &act, offset, limit).await?;
        page.next = (offset + limit < act.entries).then(|| (offset + limit).to_string());
    }
    Ok(api_response(StatusCode::OK).json(page))
}

/// Read the log of decisions, newest first
#[utoipa::path(
    get, path = "/api/decisions/{reference}", tag = "review", params(AccessionPath, PageQuery),
    responses((status = 200, body = ApiPage<LogEntry>, description = "A page of acts"))
)]
async fn log(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
    paging: Query<PageQuery>,
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let view = archive.views.staff_view(&path.reference).await?;
    let limit = paging.limit()?;
    let acts = archive.log.acts(&view, paging.after()?, limit).await?;
    Ok(ApiPage::respond(acts, limit, |act| act.id.to_string()))
}

/// Decide on files and folders; it holds on every server when the answer comes
#[utoipa::path(
    post, path = "/api/decisions/{reference}", tag = "review", params(AccessionPath), request_body = NewDecision,
    responses((status = 200, body = ActReport, description = "Recorded"), (status = 204, description = "Nothing was recorded. `Fonds-Skipped` counts the entries that it could not be applied to"))
)]
async fn decide(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
    decision: actix_web::Result<Json<NewDecision>>,
) -> Result<HttpResponse> {
    let actor = &bearer.require(REVIEWERS)?.name;
    let decision = decision.map_err(Error::bad_request)?.into_inner();
    let kind = decision.filter.as_ref().and_then(|filter| filter.kind.clone());
    let entries = match (decision.paths, decision.filter, decision.mail) {
        (Some(paths), None, None) => {
            DecisionTarget::Named(paths.into_iter().map(String::into_bytes).collect())
        }
        (None, Some(filter), None) => DecisionTarget::Selected(filter.into()),
        (None, _, Some(mail)) if mail.is_empty() => {
            return Err(Error::bad_request(
                "In mail, give thread, sender, recipient or correspondent.",
            ));
        }
        (None, filter, Some(mail)) => DecisionTarget::Selected(Selection {
            mail: Box::new(mail),
            ..filter.unwrap_or_default().into()
        }),
        _ => return Err(Error::bad_request("Give either paths or filter.")),
    };
    let changes = [
        decision.access.map(|level| RequestedChange::Access(level, decision.until)),
        decision.excluded.map(|is_excluded| RequestedChange::Inclusion(!is_excluded)),
        decision.description.map(parse_description).transpose()?.map(RequestedChange::Describe),
        (decision.reviewed == Some(true)).then_some(RequestedChange::Reviewed),
        (decision.dismissed == Some(true)).then_some(RequestedChange::Dismiss(kind)),
    ];
    let mut changes = changes.into_iter().flatten();
    let (Some(change), None, false) =
        (changes.next(), changes.next(), decision.until.is_some() && decision.access.is_none())
    else {
        let message = "Give one of access (with or without until), excluded, description, reviewed and dismissed.";
        return Err(Error::bad_request(message));
    };
    if decision.access == Some(Level::Open) && decision.until.is_some() {
        return Err(Error::bad_request(
            "Only a restriction has an end: leave until out, or give another level.",
        ));
    }
    let view = archive.views.staff_view(&path.reference).await?;
    check_version(&view, decision.version)?;
    let request = DecisionRequest {
        whole_containers: decision.whole_containers,
        ..DecisionRequest::new(actor, decision.reason.as_deref(), entries, change)
    };
    let recorded = archive.decisions.record(&view, request).await?.map_err(archive::Error::from)?;
    recorded_response(&archive, &path.reference, recorded).await
}

/// Take an act back
#[utoipa::path(
    post, path = "/api/undo/{reference}", tag = "review", params(AccessionPath), request_body = UndoRequest,
    responses((status = 200, body = ActReport, description = "Taken back"))
)]
async fn undo(
    bearer: Bearer,
    archive: Data<Archive>,
    path: Path<AccessionPath>,
    undo: actix_web::Result<Json<UndoRequest>>,
) -> Result<HttpResponse> {
    let actor = &bearer.require(REVIEWERS)?.name;
    let undo = undo.map_err(Error::bad_request)?;
    let view = archive.views.staff_view(&path.reference).await?;
    let act = archive.decisions.undo(&view, actor, undo.reason.as_deref(), undo.act, None).await?;
    recorded_response(&archive, &path.reference, RecordedDecision { act: Some(act), skipped: 0 })
        .await
}
