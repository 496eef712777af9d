//! The files in which screening found likely personal data.

use actix_web::{
    HttpResponse,
    web::{Data, Path, Query},
};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    paging::{ApiPage, PageQuery},
    params::AccessionPath,
};
use crate::{
    archive::{
        Archive,
        review::{Filter, FindingFilter, FindingStatus},
    },
    model::{EntryId, Position},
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

#[derive(Serialize, ToSchema)]
#[schema(as = Flagged)]
struct FlaggedFile {
    #[serde(skip)]
    position: Position,
    #[schema(value_type = String)]
    id: EntryId,
    path: String,
    /// Whether any is neither dismissed nor kept from the public.
    open: bool,
    findings: Vec<FindingStatus>,
}

/// List the files with likely personal data
#[utoipa::path(
    get, path = "/api/findings/{reference}", tag = "review", params(AccessionPath, PageQuery),
    responses((status = 200, body = ApiPage<FlaggedFile>, description = "A page of files"))
)]
async fn findings(
    bearer: Bearer,
    archive: Data<Archive>,
    params: Path<AccessionPath>,
    paging: Query<PageQuery>,
) -> Result<HttpResponse> {
    bearer.require(REVIEWERS)?;
    let index = archive.review.index(&params.reference).await?;
    let limit = paging.limit()?;
    let matching = archive
        .review
        .match_filter(&index, &Filter { finding: Some(FindingFilter::Any), ..Filter::default() })
        .await?;
    let start = paging.after::<Position>()?.unwrap_or(0).saturating_add(1);
    let positions: Vec<_> = matching.within(start..=Position::MAX).take(limit as usize).collect();
    let mut by_position = archive.review.findings(&index, &positions).await?;
    let paths = archive.review.paths_at(&index.view, &positions).await?;
    let files = paths.into_iter().map(|(position, path, _)| FlaggedFile {
        position,
        id: EntryId::new(&params.reference, &path),
        path: path.to_string(),
        open: index.flagged.contains(position),
        findings: by_position.remove(&position).unwrap_or_default(),
    });
    Ok(ApiPage::respond(files.collect(), limit, |file| file.position.to_string()))
}
