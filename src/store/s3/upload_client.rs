//! Sends large requests with a timeout that restarts whenever bytes leave. The read timeout of
//! `reqwest` runs from the start of a request to its response, so it would cut a slow upload.

use std::{convert::Infallible, time::Duration};

use bytes::Bytes;
use futures_util::{FutureExt, future::BoxFuture, stream};
use http_body_util::BodyExt;
use object_store::{
    ClientConfigKey, ClientOptions,
    client::{
        HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse,
        HttpService, ReqwestConnector,
    },
};
use reqwest::{Certificate, NoProxy, Proxy};
use tokio::sync::watch;

/// A body is sent in slices of this size. One that fits in a slice goes through the usual client.
const SLICE_BYTES: usize = 64 << 10;
/// Bytes that have been handed over may still wait in buffers, up to Linux's limit for a socket.
const MAX_BUFFERED_BYTES: usize = 4 << 20;
/// Those get one more stall timeout for each of this many.
const BUFFERED_BYTES_PER_TIMEOUT: usize = 512 << 10;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub(super) struct UploadConnector {
    pub stall_timeout: Duration,
}

impl HttpConnector for UploadConnector {
    fn connect(&self, options: &ClientOptions) -> object_store::Result<HttpClient> {
        let uploads = upload_client(options)
            .map_err(|error| object_store::Error::Generic { store: "S3", source: error.into() })?;
        let others = ReqwestConnector::default().connect(options)?;
        Ok(HttpClient::new(UploadService { uploads, others, stall_timeout: self.stall_timeout }))
    }
}

/// `object_store` does not share its client, so this repeats the options that decide how the
/// server is reached.
fn upload_client(options: &ClientOptions) -> reqwest::Result<reqwest::Client> {
    let option = |key| options.get_config_value(&key);
    let is_true = |key| option(key).is_some_and(|value| means_true(&value));
    let mut builder = reqwest::Client::builder()
        .http1_only()
        .connect_timeout(CONNECT_TIMEOUT)
        .https_only(!is_true(ClientConfigKey::AllowHttp))
        .danger_accept_invalid_certs(is_true(ClientConfigKey::AllowInvalidCertificates));
    if let Some(url) = option(ClientConfigKey::ProxyUrl) {
        let excluded = option(ClientConfigKey::ProxyExcludes);
        builder = builder
            .proxy(Proxy::all(url)?.no_proxy(excluded.as_deref().and_then(NoProxy::from_string)));
        if let Some(pem) = option(ClientConfigKey::ProxyCaCertificate) {
            builder = builder.tls_certs_merge([Certificate::from_pem(pem.as_bytes())?]);
        }
    }
    builder.build()
}

/// The spellings that `object_store` accepts.
pub(super) fn means_true(value: &str) -> bool {
    ["true", "1", "on", "yes", "y"].iter().any(|word| value.eq_ignore_ascii_case(word))
}

#[derive(Debug)]
struct UploadService {
    uploads: reqwest::Client,
    others: HttpClient,
    stall_timeout: Duration,
}

impl HttpService for UploadService {
    // The signature that `async_trait` gives the trait's method.
    fn call<'a, 'future>(
        &'a self,
        request: HttpRequest,
    ) -> BoxFuture<'future, Result<HttpResponse, HttpError>>
    where
        'a: 'future,
    {
        match request.body().content_length() > SLICE_BYTES {
            true => self.upload(request).boxed(),
            false => self.others.execute(request).boxed(),
        }
    }
}

impl UploadService {
    async fn upload(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let (head, body) = request.into_parts();
        let mut unsent = body.collect().await?.to_bytes();
        let length = unsent.len();
        let (sent, mut progress) = watch::channel(0);
        let body_sent = sent.clone();
        let slices = std::iter::from_fn(move || {
            let slice = unsent.split_to(unsent.len().min(SLICE_BYTES));
            body_sent.send_modify(|bytes| *bytes += slice.len());
            (!slice.is_empty()).then_some(Ok::<_, Infallible>(slice))
        });
        let mut headers = head.headers;
        headers.insert(reqwest::header::CONTENT_LENGTH, length.into());
        let request = self.uploads.request(head.method, head.uri.to_string()).headers(headers);
        let request = request.body(reqwest::Body::wrap_stream(stream::iter(slices)));

        let stalled = async {
            loop {
                let buffered = (*progress.borrow_and_update()).min(MAX_BUFFERED_BYTES);
                let timeouts = 1 + buffered.div_ceil(BUFFERED_BYTES_PER_TIMEOUT) as u32;
                let timeout = self.stall_timeout.saturating_mul(timeouts);
                if let Err(elapsed) = tokio::time::timeout(timeout, progress.changed()).await {
                    return HttpError::new(HttpErrorKind::Timeout, elapsed);
                }
            }
        };
        tokio::select! {
            response = exchange(request, &sent) => response.map_err(|error| {
                // Every upload can be repeated, and this kind is always retried.
                HttpError::new(HttpErrorKind::Request, error.without_url())
            }),
            error = stalled => Err(error),
        }
    }
}

/// The response to an upload is small, so it is read whole. Its chunks count as progress: S3 sends
/// white space while it joins the parts of an object.
async fn exchange(
    request: reqwest::RequestBuilder,
    progress: &watch::Sender<usize>,
) -> reqwest::Result<HttpResponse> {
    let mut received = request.send().await?;
    let mut body = Vec::new();
    while let Some(chunk) = received.chunk().await? {
        progress.send_modify(|_| {});
        body.extend_from_slice(&chunk);
    }
    let mut response = HttpResponse::new(Bytes::from(body).into());
    *response.status_mut() = received.status();
    *response.headers_mut() = std::mem::take(received.headers_mut());
    Ok(response)
}
