//! Sends a file's bytes, whole or as a range, with headers that stop it from running as a script on
//! our origin.

use std::{fs::File, ops::Range};

use actix_web::{
    HttpRequest, HttpResponse, ResponseError,
    body::SizedStream,
    http::{
        Method, StatusCode, header,
        header::{Header, HeaderValue},
    },
};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::file_stream::stream_file;
use crate::{
    model::Stat,
    store::{Store, StoreKey},
    web::{Error, Result, caching::Validator, response_budgets::SourceBuffer},
};

const FILENAME_ESCAPES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

pub(super) enum FileBody<'a> {
    /// The response is aborted if the file stops matching this `Stat`.
    File(File, Stat),
    Stored(&'a Store, StoreKey),
    Memory(Bytes),
}

pub(super) struct FileResponse<'a> {
    pub validator: Validator,
    pub mime: &'a str,
    pub name: String,
}

impl FileResponse<'_> {
    pub async fn send(&self, request: &HttpRequest, body: FileBody<'_>) -> Result<HttpResponse> {
        if let Some(response) = self.validator.not_modified(request) {
            return Ok(response);
        }
        let size = match &body {
            FileBody::File(_, stat) => stat.size,
            FileBody::Memory(bytes) => bytes.len() as u64,
            FileBody::Stored(store, key) => {
                store.size(key).await.map_err(Error::internal)?.ok_or_else(|| {
                    Error::new(StatusCode::GONE, "The file is missing from the store.")
                })?
            }
        };
        let Ok(partial) = self.requested_range(request, size) else {
            let error = Error::new(
                StatusCode::RANGE_NOT_SATISFIABLE,
                format!("The file has {size} bytes."),
            );
            let mut response = error.error_response();
            let range = format!("bytes */{size}");
            for (name, value) in
                [(header::CONTENT_RANGE, &*range), (header::ETAG, self.validator.tag())]
            {
                response
                    .headers_mut()
                    .insert(name, HeaderValue::try_from(value).map_err(Error::internal)?);
            }
            return Ok(response);
        };

        let mut response = self.validator.respond(StatusCode::OK);
        response.content_type(self.mime).insert_header((header::ACCEPT_RANGES, "bytes"));
        response.insert_header((
            header::CONTENT_DISPOSITION,
            content_disposition(self.mime, &self.name),
        ));
        // Browsers show no PDF or media player in a sandbox, and run no script from those on our
        // origin.
        if !(self.mime == "application/pdf"
            || self.mime.starts_with("audio/")
            || self.mime.starts_with("video/"))
        {
            let policy = "sandbox; default-src 'none'; img-src 'self'; style-src 'unsafe-inline'";
            response.insert_header((header::CONTENT_SECURITY_POLICY, policy));
        }
        if let Some(Range { start, end }) = &partial {
            response.status(StatusCode::PARTIAL_CONTENT);
            response.insert_header((
                header::CONTENT_RANGE,
                format!("bytes {start}-{}/{size}", end - 1),
            ));
        }
        let range = partial.unwrap_or(0..size);
        let length = range.end - range.start;
        let chunks = match body {
            _ if length == 0 || request.method() == Method::HEAD => stream::empty().boxed(),
            FileBody::File(file, stat) => stream_file(file.into(), Some(stat), range),
            FileBody::Stored(store, key) => {
                store.stream(&key, range).await.map_err(Error::internal)?
            }
            FileBody::Memory(bytes) => {
                let slice = bytes.slice(range.start as usize..range.end as usize);
                response.extensions_mut().insert(SourceBuffer(bytes));
                stream::iter([Ok(slice)]).boxed()
            }
        };
        Ok(response.body(SizedStream::new(length, chunks)))
    }

    /// `Ok(None)` means the whole file: for no range, several, a stale `If-Range`, or `HEAD`. `Err`
    /// means that the range cannot be satisfied.
    fn requested_range(
        &self,
        request: &HttpRequest,
        size: u64,
    ) -> std::result::Result<Option<Range<u64>>, ()> {
        let is_current =
            request.headers().get(header::IF_RANGE).is_none_or(|tag| tag == self.validator.tag());
        if request.method() != Method::GET || !is_current || size == 0 {
            return Ok(None);
        }
        match header::Range::parse(request) {
            Ok(header::Range::Bytes(ranges)) if ranges.len() == 1 => ranges[0]
                .to_satisfiable_range(size)
                .map(|(first, last)| Some(first..last + 1))
                .ok_or(()),
            _ => Ok(None),
        }
    }
}

/// Only types that browsers display without running anything are `inline`.
fn content_disposition(mime: &str, name: &str) -> String {
    let is_inline = match mime.split(';').next().unwrap_or_default().split_once('/') {
        Some(("image", kind)) => matches!(kind, "jpeg" | "png" | "gif" | "webp" | "avif" | "bmp"),
        Some(("audio" | "video", kind)) => !kind.contains("xml"),
        Some(("application", "pdf") | ("text", "plain")) => true,
        _ => false,
    };
    let is_safe = |c: &char| matches!(c, ' '..='~') && !matches!(c, '"' | '\\' | '%');
    let ascii_name: String = name.chars().map(|c| Some(c).filter(is_safe).unwrap_or('_')).collect();
    let disposition_type = if is_inline { "inline" } else { "attachment" };
    let encoded_name = utf8_percent_encode(name, FILENAME_ESCAPES);
    format!("{disposition_type}; filename=\"{ascii_name}\"; filename*=UTF-8''{encoded_name}")
}
