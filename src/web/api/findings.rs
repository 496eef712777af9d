//! The files in which screening found likely personal data.

use actix_web::{
    HttpResponse,
    web::{Data, Path, Query},
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{
    paging::{ApiPage, PageQuery},
    params::AccessionPath,
};
use crate::{
    archive::{Archive, review::FindingStatus},
    model::{EntryId, Position, RawPath, string_enum},
    screen::finding::Severity,
    web::{
        Result, Route,
        auth::{Bearer, REVIEWERS},
    },
};

#[derive(utoipa::OpenApi)]
#[openapi(paths(findings))]
pub(super) struct FindingsApi;

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/api/findings/{reference:.+}", findings)]
}

string_enum! {
    enum SeverityFilter {
        High = "high",
        All = "all",
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct FindingsQuery {
    /// `high`, which is the default, or `all`, which adds e-mail addresses and phone numbers.
    #[param(value_type = Option<String>)]
    severity: Option<SeverityFilter>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Flagged)]
struct FlaggedFile {
    #[serde(skip)]
    position: Position,
    #[schema(value_type = String)]
    id: EntryId,
    path: String,
    /// For a member: the path of the nearest container.
    #[serde(skip_serializing_if = "Option::is_none")]
    container: Option<String>,
    /// For a message or what is in one: the path with each message's subject in place of its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    titled_path: Option<String>,
    /// Whether any of high severity is neither dismissed nor kept from the public.
    open: bool,
    findings: Vec<FindingStatus>,
}

/// List the files with likely personal data
#[utoipa::path(
    get, path = "/api/findings/{reference}", tag = "review", params(AccessionPath, FindingsQuery, PageQuery),
    responses((status = 200, body = ApiPage<FlaggedFile>, description = "A page of files"))
)]
async fn findings(
    bearer: Bearer,
    archive: Data<Archive>,
    params: Path<AccessionPath>,
    (query, paging): (Query<FindingsQuery>, Query<PageQuery>),
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let index = archive.review.index(&params.reference).await?;
    let limit = paging.limit()?;
    let is_wanted =
        |severity| severity == Severity::High || query.severity == Some(SeverityFilter::All);
    let matching = &index.with_findings(|key| is_wanted(key.severity)) & &index.kept;
    let start = paging.after::<Position>()?.unwrap_or(0).saturating_add(1);
    let positions: Vec<_> = matching.within(start..=Position::MAX).take(limit as usize).collect();
    let mut by_position = archive.review.findings(&index, &positions).await?;
    let paths = archive.review.paths_at(&index.view, &positions).await?;
    let id = |path: &RawPath| EntryId::new(&params.reference, path);
    let titles = archive.mail.titles(paths.iter().map(|(_, path, _)| id(path))).await?;
    let files = paths.into_iter().map(|(position, path, _)| FlaggedFile {
        position,
        id: id(&path),
        container: titles.container(id(&path)).map(RawPath::to_string),
        titled_path: titles.path_if_titled(id(&path), &path.to_string()),
        path: path.to_string(),
        open: index.flagged.contains(position),
        findings: by_position
            .remove(&position)
            .into_iter()
            .flatten()
            .filter(|it| is_wanted(it.finding.severity))
            .collect(),
    });
    Ok(ApiPage::respond(files.collect(), limit, |file| file.position.to_string()))
}
