//! Sends a file's bytes: whole or a range, under its own name, and never as a script of ours.

use std::{
    fs::File,
    io::{
        IoSliceMut, {self},
    },
    ops::Range,
    os::unix::fs::FileExt,
    sync::Arc,
};

use actix_web::{
    HttpRequest, HttpResponse, ResponseError,
    body::SizedStream,
    http::{
        Method, StatusCode,
        header::{
            Header, HeaderValue, {self},
        },
    },
};
use bytes::Bytes;
use futures_util::{StreamExt, stream, stream::BoxStream};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustix::io::{ReadWriteFlags, preadv2};

use super::{Error, Result, caching::Validator};
use crate::{
    crawl::stat_of,
    model::Stat,
    store::{Key, Store},
};

const CHUNK: u64 = 256 * 1024;
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

pub enum Body<'a> {
    /// Sent only for as long as it keeps this `Stat`.
    File(File, Stat),
    Stored(&'a Store, Key),
    Memory(Bytes),
}

pub struct Download<'a> {
    pub validator: Validator,
    pub mime: &'a str,
    pub name: String,
}

impl Download<'_> {
    pub async fn send(&self, request: &HttpRequest, body: Body<'_>) -> Result<HttpResponse> {
        if let Some(response) = self.validator.not_modified(request) {
            return Ok(response);
        }
        let size = match &body {
            Body::File(_, stat) => stat.size,
            Body::Memory(bytes) => bytes.len() as u64,
            Body::Stored(store, key) => store.size(key).await?.ok_or_else(|| {
                Error::new(StatusCode::GONE, "The file is missing from the store.")
            })?,
        };
        let Ok(part) = self.part(request, size) else {
            let refusal = Error::new(
                StatusCode::RANGE_NOT_SATISFIABLE,
                format!("The file has {size} bytes."),
            );
            let mut response = refusal.error_response();
            if let Ok(whole) = HeaderValue::try_from(format!("bytes */{size}")) {
                response.headers_mut().insert(header::CONTENT_RANGE, whole);
            }
            return Ok(response);
        };

        let mut response = self.validator.respond(StatusCode::OK);
        response.content_type(self.mime).insert_header((header::ACCEPT_RANGES, "bytes"));
        response.insert_header((header::CONTENT_DISPOSITION, disposition(self.mime, &self.name)));
        // Browsers show neither a PDF nor a player in a sandbox, and run no script of those as ours.
        if !(self.mime == "application/pdf"
            || self.mime.starts_with("audio/")
            || self.mime.starts_with("video/"))
        {
            let policy = "sandbox; default-src 'none'; img-src 'self'; style-src 'unsafe-inline'";
            response.insert_header((header::CONTENT_SECURITY_POLICY, policy));
        }
        if let Some(Range { start, end }) = &part {
            response.status(StatusCode::PARTIAL_CONTENT);
            response.insert_header((
                header::CONTENT_RANGE,
                format!("bytes {start}-{}/{size}", end - 1),
            ));
        }
        let range = part.unwrap_or(0..size);
        let length = range.end - range.start;
        let chunks = match body {
            _ if length == 0 || request.method() == Method::HEAD => stream::empty().boxed(),
            Body::File(file, stat) => chunks(file, stat, range),
            Body::Stored(store, key) => store.stream(&key, range).await?,
            Body::Memory(bytes) => {
                stream::iter([Ok(bytes.slice(range.start as usize..range.end as usize))]).boxed()
            }
        };
        Ok(response.body(SizedStream::new(length, chunks)))
    }

    /// The one range asked for. Several, or one of another version of the file, get the whole.
    fn part(
        &self,
        request: &HttpRequest,
        size: u64,
    ) -> std::result::Result<Option<Range<u64>>, ()> {
        let is_current =
            request.headers().get(header::IF_RANGE).is_none_or(|tag| tag == self.validator.tag());
        match header::Range::parse(request) {
            Ok(header::Range::Bytes(ranges)) if ranges.len() == 1 && is_current && size > 0 => {
                ranges[0]
                    .to_satisfiable_range(size)
                    .map(|(first, last)| Some(first..last + 1))
                    .ok_or(())
            }
            _ => Ok(None),
        }
    }
}

/// Breaks off if the file changes on the way, so that a download is right or visibly cut short.
fn chunks(file: File, stat: Stat, range: Range<u64>) -> BoxStream<'static, io::Result<Bytes>> {
    let read = move |(file, at): (Arc<File>, u64)| async move {
        let mut chunk = vec![0; (range.end - at).min(CHUNK) as usize];
        if chunk.is_empty() {
            return Ok(None);
        }
        // What is in the page cache is read here; only a wait for the disk is worth a thread.
        match preadv2(&*file, &mut [IoSliceMut::new(&mut chunk)], at, ReadWriteFlags::NOWAIT) {
            Ok(count @ 1..) => chunk.truncate(count),
            _ => {
                let file = Arc::clone(&file);
                let slowly = move || file.read_exact_at(&mut chunk, at).map(|()| chunk);
                chunk = tokio::task::spawn_blocking(slowly).await??;
            }
        }
        if stat_of(&file)? != stat {
            return Err(io::Error::other("the file changed while it was being sent"));
        }
        let next = at + chunk.len() as u64;
        Ok(Some((Bytes::from(chunk), (file, next))))
    };
    stream::try_unfold((Arc::new(file), range.start), read).boxed()
}

/// Only what browsers show without running anything is opened in place.
fn disposition(mime: &str, name: &str) -> String {
    let is_inline = match mime.split(';').next().unwrap_or_default().split_once('/') {
        Some(("image", kind)) => matches!(kind, "jpeg" | "png" | "gif" | "webp" | "avif" | "bmp"),
        Some(("audio" | "video", kind)) => !kind.contains("xml"),
        Some(("application", "pdf") | ("text", "plain")) => true,
        _ => false,
    };
    let is_plain = |c: &char| matches!(c, ' '..='~') && !matches!(c, '"' | '\\' | '%');
    let plain: String = name.chars().map(|c| Some(c).filter(is_plain).unwrap_or('_')).collect();
    let (manner, exact) =
        (if is_inline { "inline" } else { "attachment" }, utf8_percent_encode(name, ENCODED));
    format!("{manner}; filename=\"{plain}\"; filename*=UTF-8''{exact}")
}
