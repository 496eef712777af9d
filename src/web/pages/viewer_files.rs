//! The viewers' own scripts and styles, from the folder that `fonds setup` fills.

use std::{
    io::{
        Read, {self},
    },
    path::PathBuf,
    sync::LazyLock,
    time::SystemTime,
};

use actix_web::{
    HttpRequest, HttpResponse,
    http::{
        StatusCode,
        header::{
            AcceptEncoding, Encoding, Header, {self},
        },
    },
    web::{Data, Path},
};
use bytes::Bytes;
use flate2::{Compression, read::GzEncoder};
use quick_cache::sync::Cache;

use super::assets::media_type;
use crate::{
    archive::Archive,
    dependencies,
    web::{Error, Result, caching::Validator},
};

/// A file as it is now, and whether it is wanted compressed.
type Edition = (PathBuf, u64, Option<SystemTime>, bool);

/// The viewers come to 13 MB in all, and compressing the largest file takes a tenth of a second.
static READ: LazyLock<Cache<Edition, Bytes>> = LazyLock::new(|| Cache::new(512));

pub async fn file(
    request: HttpRequest,
    archive: Data<Archive>,
    name: Path<String>,
) -> Result<HttpResponse> {
    if !name.split('/').all(is_plain) {
        return Err(Error::not_found());
    }
    let path = dependencies::viewers(&archive.config.parts_dir).join(&*name);
    let found = tokio::fs::metadata(&path).await.ok().filter(|found| found.is_file());
    let found = found.ok_or_else(Error::not_found)?;
    let offered = [Encoding::gzip(), Encoding::identity()];
    let taken = AcceptEncoding::parse(&request).ok().and_then(|all| all.negotiate(offered.iter()));
    let is_gzipped = taken == Some(Encoding::gzip());
    let edition = (path.clone(), found.len(), found.modified().ok(), is_gzipped);
    let validator = Validator::new(&edition, true);
    if let Some(response) = validator.not_modified(&request) {
        return Ok(response);
    }
    let load =
        async { anyhow::Ok(tokio::task::spawn_blocking(move || read(path, is_gzipped)).await??) };
    let bytes = READ.get_or_insert_async(&edition, load).await?;
    let mut response = validator.respond(StatusCode::OK);
    if is_gzipped {
        response.insert_header((header::CONTENT_ENCODING, "gzip"));
    }
    Ok(response.content_type(media_type(&name)).body(bytes))
}

/// Keeps a path inside the folder.
fn is_plain(segment: &str) -> bool {
    segment.starts_with(|first: char| first.is_ascii_alphanumeric())
        && segment.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
}

fn read(path: PathBuf, is_gzipped: bool) -> io::Result<Bytes> {
    let (mut file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    match is_gzipped {
        true => GzEncoder::new(file, Compression::default()).read_to_end(&mut bytes)?,
        false => file.read_to_end(&mut bytes)?,
    };
    Ok(bytes.into())
}
