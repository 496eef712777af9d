//! Decisions and findings for scripts.

use actix_web::{
    HttpResponse,
    http::{Method, StatusCode},
    web::{Data, Json, Path, Payload, Query},
};
use chrono::NaiveDate;
use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, OpenApi, ToSchema};

use super::{fields, staff::REVIEWERS};
use crate::{
    access::Level,
    archive::{
        Archive,
        review::{
            ActReport, Change, DecisionRequest, Entries, LogEntry, Recorded, ValueChange,
            check_version, sheet,
            survey::{Filter, Flag, Judged},
        },
    },
    model::{Description, EntryId, Position, Reference},
    web::{
        Error, Result, Route,
        api::{Named, Page, Paging, answer},
        caller::Bearer,
    },
};

#[derive(OpenApi)]
#[openapi(paths(log, values, decide, undo, findings, export, import))]
pub struct Api;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/api/decisions/{reference:.+}", log),
        Route::new(Method::POST, "/api/decisions/{reference:.+}", decide),
        Route::get("/api/acts/{reference:.+}", values),
        Route::new(Method::POST, "/api/undo/{reference:.+}", undo),
        Route::get("/api/findings/{reference:.+}", findings),
        Route::get("/api/sheets/{reference:.+}", export),
        Route::new(Method::POST, "/api/sheets/{reference:.+}", import),
    ]
}

/// Give `paths` or `filter`, and one of `access`, `excluded`, `description`, `reviewed` and `dismissed`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewDecision {
    /// Paths as `fonds access` takes them, or ids.
    paths: Option<Vec<String>>,
    filter: Option<Filter>,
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
struct Undo {
    /// The `id` of the act to take back.
    act: i64,
    reason: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Flagged {
    #[serde(skip)]
    position: Position,
    #[schema(value_type = String)]
    id: EntryId,
    path: String,
    /// Whether any is neither dismissed nor kept from the public.
    open: bool,
    findings: Vec<Judged>,
}

async fn effect(
    archive: &Archive,
    reference: &Reference,
    recorded: Recorded,
) -> Result<HttpResponse> {
    match recorded.act {
        Some(act) => Ok(answer(StatusCode::OK).json(archive.act_report(reference, act).await?)),
        None => Ok(answer(StatusCode::NO_CONTENT)
            .insert_header(("Fonds-Skipped", recorded.skipped))
            .finish()),
    }
}

/// Stored descriptions may gain fields, so [`Description`] itself passes over those it does not know.
fn description(sent: serde_json::Value) -> Result<Description> {
    let description: Description =
        serde_json::from_value(sent.clone()).map_err(Error::bad_request)?;
    let stored = serde_json::to_value(&description).map_err(anyhow::Error::new)?;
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
struct OneAct {
    /// The act's `id`; the newest if there is none.
    act: Option<i64>,
}

/// List the entries of one act, with their old and new values
#[utoipa::path(
    get, path = "/api/acts/{reference}", tag = "review", params(Named, OneAct, Paging),
    responses((status = 200, body = Page<ValueChange>, description = "The values of up to `limit` entries"))
)]
async fn values(
    bearer: Bearer,
    archive: Data<Archive>,
    named: Path<Named>,
    (query, paging): (Query<OneAct>, Query<Paging>),
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let (view, skip, limit) =
        (archive.staff_view(&named.reference).await?, paging.skip()?, paging.limit()?);
    let wanted = match query.act {
        None => archive.log(&view, None, 1).await?.first().map(|act| act.id),
        named => named,
    };
    let mut page = Page { items: Vec::new(), next: None };
    if let Some(id) = wanted {
        let act = archive.logged_act(&view, id).await?.logged;
        page.items = archive.changes_by(&view, &act, skip, limit).await?;
        page.next = (skip + limit < act.entries).then(|| (skip + limit).to_string());
    }
    Ok(answer(StatusCode::OK).json(page))
}

/// Read the log of decisions, newest first
#[utoipa::path(
    get, path = "/api/decisions/{reference}", tag = "review", params(Named, Paging),
    responses((status = 200, body = Page<LogEntry>, description = "A page of acts"))
)]
async fn log(
    bearer: Bearer,
    archive: Data<Archive>,
    named: Path<Named>,
    paging: Query<Paging>,
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let (view, limit) = (archive.staff_view(&named.reference).await?, paging.limit()?);
    let acts = archive.log(&view, paging.after()?, limit).await?;
    Ok(Page::of(acts, limit, |act| act.id.to_string()))
}

/// Decide on files and folders; it holds on every server when the answer comes
#[utoipa::path(
    post, path = "/api/decisions/{reference}", tag = "review", params(Named), request_body = NewDecision,
    responses((status = 200, body = ActReport, description = "Recorded"), (status = 204, description = "Nothing was recorded. `Fonds-Skipped` counts the entries that it could not be applied to"))
)]
async fn decide(
    bearer: Bearer,
    archive: Data<Archive>,
    named: Path<Named>,
    new: actix_web::Result<Json<NewDecision>>,
) -> Result<HttpResponse> {
    let actor = &bearer.require(REVIEWERS)?.name;
    let new = new.map_err(Error::bad_request)?.into_inner();
    let kind = new.filter.as_ref().and_then(|filter| filter.kind.clone());
    let entries = match (new.paths, new.filter) {
        (Some(paths), None) => Entries::Named(paths.into_iter().map(String::into_bytes).collect()),
        (None, Some(filter)) => Entries::Selected(filter.into()),
        _ => return Err(Error::bad_request("Give either paths or filter.")),
    };
    let changes = [
        new.access.map(|level| Change::Access(level, new.until)),
        new.excluded.map(|is_excluded| Change::Inclusion(!is_excluded)),
        new.description.map(description).transpose()?.map(Change::Describe),
        (new.reviewed == Some(true)).then_some(Change::Reviewed),
        (new.dismissed == Some(true)).then_some(Change::Dismiss(kind)),
    ];
    let mut changes = changes.into_iter().flatten();
    let (Some(change), None, false) =
        (changes.next(), changes.next(), new.until.is_some() && new.access.is_none())
    else {
        let advice = "Give one of access (with or without until), excluded, description, reviewed and dismissed.";
        return Err(Error::bad_request(advice));
    };
    if new.access == Some(Level::Open) && new.until.is_some() {
        return Err(Error::bad_request(
            "Only a restriction has an end: leave until out, or give another level.",
        ));
    }
    let view = archive.staff_view(&named.reference).await?;
    check_version(&view, new.version)?;
    let request = DecisionRequest::new(actor, new.reason.as_deref(), entries, change);
    let recorded = archive.record_decision(&view, request).await?.map_err(anyhow::Error::new)?;
    effect(&archive, &named.reference, recorded).await
}

/// Take an act back
#[utoipa::path(
    post, path = "/api/undo/{reference}", tag = "review", params(Named), request_body = Undo,
    responses((status = 200, body = ActReport, description = "Taken back"))
)]
async fn undo(
    bearer: Bearer,
    archive: Data<Archive>,
    named: Path<Named>,
    undo: actix_web::Result<Json<Undo>>,
) -> Result<HttpResponse> {
    let (actor, undo) = (&bearer.require(REVIEWERS)?.name, undo.map_err(Error::bad_request)?);
    let view = archive.staff_view(&named.reference).await?;
    let act = archive.undo(&view, actor, undo.reason.as_deref(), undo.act).await?;
    effect(&archive, &named.reference, Recorded { act: Some(act), skipped: 0 }).await
}

/// List the files with likely personal data
#[utoipa::path(
    get, path = "/api/findings/{reference}", tag = "review", params(Named, Paging),
    responses((status = 200, body = Page<Flagged>, description = "A page of files"))
)]
async fn findings(
    bearer: Bearer,
    archive: Data<Archive>,
    named: Path<Named>,
    paging: Query<Paging>,
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let (survey, limit) = (archive.survey(&named.reference).await?, paging.limit()?);
    let set = archive
        .matching(&survey, &Filter { finding: Some(Flag::Any), ..Filter::default() })
        .await?;
    let from = paging.after::<Position>()?.unwrap_or(0).saturating_add(1);
    let positions: Vec<_> = set.within(from..=Position::MAX).take(limit as usize).collect();
    let mut found = archive.findings(&survey, &positions).await?;
    let paths = archive.catalogue.paths_at(survey.view.version.id, &positions).await?;
    let files = paths.into_iter().map(|(position, path, _)| Flagged {
        position,
        id: EntryId::new(&named.reference, &path),
        path: path.to_string(),
        open: survey.flagged.contains(position),
        findings: found.remove(&position).unwrap_or_default(),
    });
    Ok(Page::of(files.collect(), limit, |file| file.position.to_string()))
}

/// Get a CSV row for each entry, with what was decided on it
#[utoipa::path(
    get, path = "/api/sheets/{reference}", tag = "review", params(Named),
    responses((status = 200, body = String, content_type = "text/csv", description = "The sheet"))
)]
async fn export(
    bearer: Bearer,
    archive: Data<Archive>,
    named: Path<Named>,
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    send_sheet(&archive, &named.reference).await
}

pub(super) async fn send_sheet(
    archive: &Data<Archive>,
    reference: &Reference,
) -> Result<HttpResponse> {
    let sheet = archive.clone().into_inner().write_sheet(archive.survey(reference).await?);
    let name = reference.as_str().replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    let mut response = answer(StatusCode::OK);
    response.insert_header((
        "content-disposition",
        format!("attachment; filename=\"decisions-{name}.csv\""),
    ));
    Ok(response
        .content_type("text/csv; charset=utf-8")
        .streaming(sheet.map_err(Error::from).map_err(actix_web::Error::from)))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Importing {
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
    post, path = "/api/sheets/{reference}", tag = "review", params(Named, Importing),
    request_body(content = String, content_type = "text/csv"),
    responses((status = 200, body = ActReport, description = "Recorded"), (status = 204, description = "Nothing differed"))
)]
async fn import(
    bearer: Bearer,
    archive: Data<Archive>,
    named: Path<Named>,
    query: Query<Importing>,
    body: Payload,
) -> Result<HttpResponse> {
    let actor = &bearer.require(REVIEWERS)?.name;
    let sheet = fields::read(body, sheet::LARGEST).await?;
    let view = archive.staff_view(&named.reference).await?;
    let plan = archive.plan_sheet(&view, sheet).await?;
    if query.dry_run == Some(true) {
        return Ok(answer(StatusCode::OK)
            .json(SheetPreview { changes: &plan.changes, rewritten: plan.rewritten }));
    }
    let act = archive.apply_sheet(&view, actor, &plan, None).await?;
    effect(&archive, &named.reference, Recorded { act, skipped: 0 }).await
}
