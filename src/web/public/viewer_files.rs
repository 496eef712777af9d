//! The viewers' own scripts and styles, from the folder that `fonds setup` fills.

use std::{io, io::Read, path::PathBuf, sync::LazyLock, time::SystemTime};

use actix_web::{
    HttpRequest, HttpResponse,
    http::{StatusCode, header},
    web::{Data, Path},
};
use bytes::Bytes;
use flate2::{Compression, read::GzEncoder};
use quick_cache::sync::Cache;

use crate::{
    archive::Archive,
    dependencies,
    web::{Error, Result, assets::media_type_of, caching::Validator, negotiation::prefers_gzip},
};

/// Path, size, modification time, and whether the bytes are gzipped.
type ViewerFileKey = (PathBuf, u64, Option<SystemTime>, bool);

/// The viewers come to 13 MB in all, and compressing the largest file takes a tenth of a second.
static CACHE: LazyLock<Cache<ViewerFileKey, Bytes>> = LazyLock::new(|| Cache::new(512));

pub(super) async fn serve(
    request: HttpRequest,
    archive: Data<Archive>,
    name: Path<String>,
) -> Result<HttpResponse> {
    if !name.split('/').all(is_safe_segment) {
        return Err(Error::not_found());
    }
    let path = dependencies::viewers_dir(&archive.config.parts_dir).join(&*name);
    let metadata = tokio::fs::metadata(&path).await.ok().filter(|metadata| metadata.is_file());
    let metadata = metadata.ok_or_else(Error::not_found)?;
    let is_gzipped = prefers_gzip(&request);
    let key = (path.clone(), metadata.len(), metadata.modified().ok(), is_gzipped);
    let validator = Validator::new(&key, true);
    if let Some(response) = validator.not_modified(&request) {
        return Ok(response);
    }
    let load = async {
        anyhow::Ok(tokio::task::spawn_blocking(move || read_file(path, is_gzipped)).await??)
    };
    let bytes = CACHE.get_or_insert_async(&key, load).await.map_err(Error::internal)?;
    let mut response = validator.respond(StatusCode::OK);
    if is_gzipped {
        response.insert_header((header::CONTENT_ENCODING, "gzip"));
    }
    Ok(response.content_type(media_type_of(&name)).body(bytes))
}

/// Prevents path traversal.
fn is_safe_segment(segment: &str) -> bool {
    segment.starts_with(|first: char| first.is_ascii_alphanumeric())
        && segment.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
}

fn read_file(path: PathBuf, is_gzipped: bool) -> io::Result<Bytes> {
    let mut file = std::fs::File::open(path)?;
    let mut bytes = Vec::new();
    match is_gzipped {
        true => GzEncoder::new(file, Compression::default()).read_to_end(&mut bytes)?,
        false => file.read_to_end(&mut bytes)?,
    };
    Ok(bytes.into())
}
