//! Originals and their surrogates.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path},
};
use serde::Deserialize;

use super::{
    Error, Result, Route,
    caching::Validator,
    caller::Caller,
    delivery::{Body, Download},
    permit,
};
use crate::{
    archive::{Archive, Original},
    crawl::stat_of,
    model::{EntryId, Format, SurrogateKind},
    render::renderer::Artifact,
    store::Key,
};

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/files/{id}/original/{name}", original),
        Route::get("/files/{id}/{kind:pdf|text|media}/{name}", surrogate),
    ]
}

/// The name in an address is only there for people and for saving.
#[derive(Deserialize)]
struct Address {
    id: EntryId,
    #[serde(default)]
    kind: String,
}

async fn original(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    address: Path<Address>,
) -> Result<HttpResponse> {
    let permit = permit(&archive, &caller, address.id).await?;
    let record = permit.record();
    let playable = record.derivative.media.as_ref().and_then(|media| media.plays_as.as_deref());
    let identified = record.entry.format.as_ref().map(|format| format.mime.as_str());
    let download = Download {
        validator: Validator::exactly(permit.digest(), permit.view().is_public()),
        mime: playable.or(identified).unwrap_or(Format::UNKNOWN_MIME),
        name: record.entry.path.display_name(),
    };
    let body = match archive.original(&permit).await? {
        Original::InPlace(file, stat) => Body::File(file, stat),
        Original::Stored(key) => stored(&archive, key).await?,
    };
    download.send(&request, body).await
}

async fn surrogate(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    address: Path<Address>,
) -> Result<HttpResponse> {
    let permit = permit(&archive, &caller, address.id).await?;
    let (record, digest) = (permit.record(), permit.digest());
    let kind =
        record.derivative.surrogates.iter().copied().find(|kind| kind.segment() == address.kind);
    let (kind, recipe) = kind.zip(record.entry.recipe.as_ref()).ok_or_else(Error::not_found)?;
    let artifact = |artifact| stored(&archive, Key::artifact(digest, recipe, artifact));
    let (mime, body) = match kind {
        SurrogateKind::Pdf => (kind.mime(), artifact(Artifact::Pdf).await?),
        SurrogateKind::Sound => (kind.mime(), artifact(Artifact::Sound).await?),
        SurrogateKind::Video => (kind.mime(), artifact(Artifact::Video).await?),
        SurrogateKind::Text => {
            ("text/plain; charset=utf-8", Body::Memory(archive.text(&permit).await?.into()))
        }
    };
    // A retry makes a surrogate anew under the same recipe, and the revision says so.
    let facts = (digest, recipe, kind, permit.view().accession.revision);
    let download = Download {
        validator: Validator::new(facts, permit.view().is_public()),
        mime,
        name: format!("{}.{}", record.entry.path.display_name(), kind.extension()),
    };
    download.send(&request, body).await
}

/// An object in a folder is read as a file, which is quicker than through the store.
async fn stored(archive: &Archive, key: Key) -> anyhow::Result<Body<'_>> {
    if archive.store.folder().is_some()
        && let Some(file) = archive.store.file(&key).await?
    {
        return Ok(stat_of(&file).map(|stat| Body::File(file, stat))?);
    }
    Ok(Body::Stored(&archive.store, key))
}
