//! The routes of Content Search 2 and 1, for an accession, a part of one, and a document.

use std::{ops::RangeInclusive, sync::Arc};

use actix_web::{
    HttpRequest, HttpResponse,
    http::StatusCode,
    web,
    web::{Data, Path},
};
use serde::{Deserialize, de::IgnoredAny};

use super::permit::require_permit;
use crate::{
    access::{Permit, View},
    archive::Archive,
    iiif::{
        SearchTarget, SearchVersion,
        search::{Completions, SearchQuery, SearchResults},
    },
    model::{EntryId, Position},
    web::{Error, Result, Route, auth::Caller, caching::Validator},
};

const PATTERN: &str =
    "/iiif/{service:search|autocomplete}{version:1?}{kind:|-part|-document}/{subject:.+}";

const HITS_PER_PAGE: usize = 50;

pub(crate) fn routes() -> Vec<Route> {
    vec![Route::get(PATTERN, search_or_autocomplete)]
}

#[derive(Deserialize)]
struct SearchPath {
    service: String,
    version: String,
    kind: String,
    subject: String,
}

#[derive(Deserialize)]
struct SearchParams {
    #[serde(default)]
    q: String,
    #[serde(default)]
    from: u32,
    motivation: Option<IgnoredAny>,
    date: Option<IgnoredAny>,
    user: Option<IgnoredAny>,
    min: Option<IgnoredAny>,
}

/// What is searched, once access has been checked.
struct ResolvedSearch {
    view: Arc<View>,
    within: RangeInclusive<Position>,
    /// The container whose manifest the hits are for, or else the root.
    top: Position,
    part: Option<EntryId>,
    document: Option<Permit>,
}

async fn search_or_autocomplete(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    path: Path<SearchPath>,
    params: web::Query<SearchParams>,
) -> Result<HttpResponse> {
    let target = ResolvedSearch::resolve(&archive, &caller, &path).await?;
    let ResolvedSearch { view, within, document, .. } = &target;
    let text = params.q.as_str();
    let from = params.from;
    let query = SearchQuery::parse(text).map_err(Error::bad_request)?;
    let (version, media_type) = match path.version.as_str() {
        "1" => (SearchVersion::One, "application/json"),
        _ => (
            SearchVersion::Two,
            r#"application/ld+json;profile="http://iiif.io/api/search/2/context.json""#,
        ),
    };
    let urls = &archive.accessions.urls();
    let ignored = params.ignored();
    let search = urls.search(target.search_target(), version);

    let body = if path.service == "autocomplete" {
        let terms = archive.search.autocomplete(view, text, within.clone()).await?;
        let service = urls.autocomplete(target.search_target(), version);
        Completions { service, search, typed: text, ignored, terms }.to_json(version)
    } else {
        let (highlights, next) = match document {
            Some(permit) => {
                let results = archive.search.highlight_pages(permit, &query, from..=u32::MAX).await;
                results.map(|(results, next)| (results, next.map(|page| page as usize)))?
            }
            None => {
                let results = archive
                    .search
                    .find_hits(view, &query, within.clone(), from as usize, HITS_PER_PAGE)
                    .await?;
                (
                    archive.search.highlight_canvases(view, target.top, results.hits).await?,
                    results.next,
                )
            }
        };
        let from = from as usize;
        SearchResults {
            addresses: urls,
            service: search,
            typed: text,
            from,
            next,
            ignored,
            highlights,
        }
        .to_json(version)
    };
    let body = body.map_err(Error::internal)?;
    let validator = Validator::new(&body, view.is_public());
    Ok(validator.not_modified(&request).unwrap_or_else(|| {
        validator.respond(StatusCode::OK).insert_header(("Content-Type", media_type)).body(body)
    }))
}

impl SearchParams {
    /// The specification lets a service ignore these, provided that it lists them.
    fn ignored(&self) -> Vec<&'static str> {
        let Self { motivation, date, user, min, .. } = self;
        let given = [("motivation", motivation), ("date", date), ("user", user), ("min", min)];
        given.into_iter().filter_map(|(name, value)| value.map(|_| name)).collect()
    }
}

impl ResolvedSearch {
    async fn resolve(archive: &Data<Archive>, caller: &Caller, path: &SearchPath) -> Result<Self> {
        if path.kind.is_empty() {
            let reference = path.subject.parse().map_err(|_| Error::not_found())?;
            let view =
                archive.views.view(&reference, caller.viewpoint.for_accession(&reference)).await?;
            // An imported manifest has no entries, and its Canvases are not ours.
            let view =
                view.filter(|view| !view.version.is_imported()).ok_or_else(Error::not_found)?;
            return Ok(Self {
                view,
                within: 0..=Position::MAX,
                top: 0,
                part: None,
                document: None,
            });
        }
        let id = path.subject.parse().map_err(|_| Error::not_found())?;
        if path.kind == "-document" {
            let permit = require_permit(archive, caller, id).await?;
            permit.record().derivative.pages.ok_or_else(Error::not_found)?;
            let view = Arc::clone(permit.view());
            let position = permit.record().entry.position;
            return Ok(Self {
                view,
                within: position..=position,
                top: 0,
                part: None,
                document: Some(permit),
            });
        }
        let found = archive.views.find_entry(id, caller.viewpoint).await?;
        let listed = found.filter(|(view, record)| view.scope.is_listed(&record.entry));
        let (view, record) = listed.ok_or_else(Error::not_found)?;
        let tree = archive.documents.tree_with(&view, &record.entry).await?;
        let parts = archive.documents.parts_of(&tree).await?;
        let span = parts.0.iter().find(|part| part.first == id).map(|part| part.span.clone());
        let within = match (&tree.container, span) {
            (None, Some(span)) => span,
            (Some(container), Some(span)) => *span.start()..=container.entry.last.min(*span.end()),
            (Some(it), None) if it.members.first == id => tree.top() + 1..=it.entry.last,
            _ => return Err(Error::not_found()),
        };
        Ok(Self { view, within, top: tree.top(), part: Some(id), document: None })
    }

    fn search_target(&self) -> SearchTarget<'_> {
        match (&self.document, self.part) {
            (Some(permit), _) => SearchTarget::Document(permit.record().entry.id),
            (_, Some(first)) => SearchTarget::Part(first),
            _ => SearchTarget::Accession(&self.view.accession.reference),
        }
    }
}
