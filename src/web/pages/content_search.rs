//! The routes of Content Search 2 and 1, for an accession, a part of one, and a document.

use std::{ops::RangeInclusive, sync::Arc};

use actix_web::{
    HttpRequest, HttpResponse,
    http::StatusCode,
    web::{
        Data, Path, {self},
    },
};
use serde::{Deserialize, de::IgnoredAny};

use crate::{
    access::{Permit, View},
    archive::Archive,
    iiif::{
        SearchVersion, Searched,
        search::{Completions, Query, Results},
    },
    model::{EntryId, Position},
    web::{Error, Result, caching::Validator, caller::Caller, permit},
};

pub const PATTERN: &str =
    "/iiif/{service:search|autocomplete}{version:1?}{kind:|-part|-document}/{subject:.+}";

/// Files and folders on one page of an accession's results.
const HITS: usize = 50;

#[derive(Deserialize)]
pub struct Address {
    service: String,
    version: String,
    kind: String,
    subject: String,
}

#[derive(Deserialize)]
pub struct Parameters {
    #[serde(default)]
    q: String,
    #[serde(default)]
    from: u32,
    motivation: Option<IgnoredAny>,
    date: Option<IgnoredAny>,
    user: Option<IgnoredAny>,
    min: Option<IgnoredAny>,
}

/// What is searched, now that the caller is known to have the right.
struct Subject {
    view: Arc<View>,
    within: RangeInclusive<Position>,
    part: Option<EntryId>,
    document: Option<Permit>,
}

pub async fn answer(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    address: Path<Address>,
    parameters: web::Query<Parameters>,
) -> Result<HttpResponse> {
    let subject = Subject::find(&archive, &caller, &address).await?;
    let Subject { view, within, document, .. } = &subject;
    let (typed, from) = (parameters.q.as_str(), parameters.from);
    let query = Query::parse(typed).map_err(Error::bad_request)?;
    let (version, media_type) = match address.version.as_str() {
        "1" => (SearchVersion::One, "application/json"),
        _ => (
            SearchVersion::Two,
            r#"application/ld+json;profile="http://iiif.io/api/search/2/context.json""#,
        ),
    };
    let (addresses, ignored) = (&archive.addresses(), parameters.ignored());
    let search = addresses.search(subject.searched(), version);

    let body = if address.service == "autocomplete" {
        let terms = archive.autocomplete(view, typed, within.clone()).await?;
        let service = addresses.autocomplete(subject.searched(), version);
        Completions { service, search, typed, ignored, terms }.to_json(version)
    } else {
        let (highlights, next) = match document {
            Some(permit) => {
                let found = archive.on_pages(permit, &query, from..=u32::MAX).await;
                found.map(|(found, next)| (found, next.map(|page| page as usize)))?
            }
            None => {
                let found =
                    archive.search(view, &query, within.clone(), from as usize, HITS).await?;
                (archive.on_canvases(view, found.hits).await?, found.next)
            }
        };
        let from = from as usize;
        Results { addresses, service: search, typed, from, next, ignored, highlights }
            .to_json(version)
    };
    let body = body.map_err(anyhow::Error::new)?;
    let validator = Validator::new(&body, view.is_public());
    Ok(validator.not_modified(&request).unwrap_or_else(|| {
        validator.respond(StatusCode::OK).insert_header(("Content-Type", media_type)).body(body)
    }))
}

impl Parameters {
    /// The specification lets a service pass over these, provided that it says so.
    fn ignored(&self) -> Vec<&'static str> {
        let Self { motivation, date, user, min, .. } = self;
        let given = [("motivation", motivation), ("date", date), ("user", user), ("min", min)];
        given.into_iter().filter_map(|(name, value)| value.map(|_| name)).collect()
    }
}

impl Subject {
    async fn find(archive: &Data<Archive>, caller: &Caller, address: &Address) -> Result<Self> {
        if address.kind.is_empty() {
            let reference = address.subject.parse().map_err(|_| Error::not_found())?;
            let view = archive.view(&reference, caller.perspective.on(&reference)).await?;
            // An imported manifest has no entries, and its Canvases are not ours.
            let view =
                view.filter(|view| view.version.source.is_some()).ok_or_else(Error::not_found)?;
            return Ok(Self { view, within: 0..=Position::MAX, part: None, document: None });
        }
        let id = address.subject.parse().map_err(|_| Error::not_found())?;
        if address.kind == "-document" {
            let permit = permit(archive, caller, id).await?;
            permit.record().derivative.pages.ok_or_else(Error::not_found)?;
            let (view, at) = (Arc::clone(permit.view()), permit.record().entry.position);
            return Ok(Self { view, within: at..=at, part: None, document: Some(permit) });
        }
        let (view, _) =
            archive.find_entry(id, caller.perspective).await?.ok_or_else(Error::not_found)?;
        let parts = archive.parts(&view).await?;
        let part = parts.0.iter().find(|part| part.first == id).ok_or_else(Error::not_found)?;
        Ok(Self { view, within: part.span.clone(), part: Some(id), document: None })
    }

    fn searched(&self) -> Searched<'_> {
        match (&self.document, self.part) {
            (Some(permit), _) => Searched::Document(permit.record().entry.id),
            (_, Some(first)) => Searched::Part(first),
            _ => Searched::Accession(&self.view.accession.reference),
        }
    }
}
