//! `/files`: downloads of originals and their surrogates.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Path},
};
use serde::Deserialize;

use super::{
    file_response::{FileBody, FileResponse},
    permit::require_permit,
};
use crate::{
    archive::{Archive, originals::Original},
    crawl::stat_of,
    model::{Artifact, EntryId, Format, Record, SurrogateKind},
    store::StoreKey,
    web::{Error, Result, Route, auth::Caller, caching::Validator},
};

pub(crate) fn routes() -> Vec<Route> {
    vec![
        Route::get("/files/{id}/original/{name}", original),
        Route::get("/files/{id}/{kind:pdf|text|media}/{name}", surrogate),
    ]
}

/// The `{name}` in the URL is ignored. It is there for people, and for saving the file.
#[derive(Deserialize)]
struct FileParams {
    id: EntryId,
    #[serde(default)]
    kind: String,
}

async fn original(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    params: Path<FileParams>,
) -> Result<HttpResponse> {
    let permit = require_permit(&archive, &caller, params.id).await?;
    permit.check_original()?;
    let record = permit.record();
    let response = FileResponse {
        validator: Validator::exactly(permit.digest(), permit.view().is_public()),
        mime: &original_content_type(record),
        name: record.entry.path.display_name(),
    };
    let body = match archive.originals.locate(&permit).await? {
        Original::InPlace(file, stat) => FileBody::File(file, stat),
        Original::Stored(key) => stored_body(&archive, key).await?,
    };
    response.send(&request, body).await
}

/// No charset is stated for text in another encoding, because fonds only guessed at it.
fn original_content_type(record: &Record) -> String {
    let playable = record.derivative.media.as_ref().and_then(|media| media.plays_as.as_deref());
    let identified = record.entry.format.as_ref().map(|format| format.mime.as_str());
    match playable.or(identified).unwrap_or(Format::UNKNOWN_MIME) {
        mime if mime.starts_with("text/") && record.derivative.is_utf8_text() => {
            format!("{mime}; charset=utf-8")
        }
        mime => mime.to_owned(),
    }
}

async fn surrogate(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    params: Path<FileParams>,
) -> Result<HttpResponse> {
    let permit = require_permit(&archive, &caller, params.id).await?;
    let record = permit.record();
    let digest = permit.digest();
    let kind =
        record.derivative.surrogates.iter().copied().find(|kind| kind.segment() == params.kind);
    let (kind, recipe) = kind.zip(record.entry.recipe.as_ref()).ok_or_else(Error::not_found)?;
    let artifact_body =
        |artifact| stored_body(&archive, StoreKey::artifact(digest, recipe, artifact));
    let (mime, body) = match kind {
        SurrogateKind::Pdf => (kind.mime(), artifact_body(Artifact::Pdf).await?),
        SurrogateKind::Sound => (kind.mime(), artifact_body(Artifact::Sound).await?),
        SurrogateKind::Video => (kind.mime(), artifact_body(Artifact::Video).await?),
        SurrogateKind::Text => (
            "text/plain; charset=utf-8",
            FileBody::Memory(archive.texts.read_shared(&permit).await?),
        ),
    };
    // A retry regenerates a surrogate under the same recipe, so the revision is part of the tag.
    // A message's text names the attachments that the view lists.
    let listed = record.entry.has_members().then(|| permit.view().cache_key());
    let etag_inputs = (digest, recipe, kind, permit.view().accession.revision, listed);
    let response = FileResponse {
        validator: Validator::new(etag_inputs, permit.view().is_public()),
        mime,
        name: format!("{}.{}", record.entry.path.display_name(), kind.extension()),
    };
    response.send(&request, body).await
}

/// An object in a folder store is read as a file, which is faster than through the store.
async fn stored_body(archive: &Archive, key: StoreKey) -> Result<FileBody<'_>> {
    if archive.store.folder().is_some()
        && let Some(file) = archive.store.open_file(&key).await.map_err(Error::internal)?
    {
        return stat_of(&file).map(|stat| FileBody::File(file, stat)).map_err(Error::internal);
    }
    Ok(FileBody::Stored(&archive.store, key))
}
