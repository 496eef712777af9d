//! Sends a document in the flavour, media type and encoding that were asked for.

use std::sync::Arc;

use actix_web::{
    FromRequest, HttpRequest, HttpResponse,
    dev::Payload,
    http::{
        Method, StatusCode,
        header::{
            AcceptEncoding, Encoding, Header, HeaderValue, {self},
        },
    },
    web::{Data, Query},
};
use futures_util::{FutureExt, StreamExt, TryStreamExt, future::LocalBoxFuture};
use serde::Deserialize;

use crate::{
    archive::{
        Archive,
        presentation::{Asked, Body},
    },
    config::Flavour,
    iiif::presentation::Setting,
    web::{Result, caching::Validator, caller::Caller, takes_only_plain_json},
};

const PRESENTATION: &str =
    r#"application/ld+json;profile="http://iiif.io/api/presentation/3/context.json""#;
const DISCOVERY: &str =
    r#"application/ld+json;profile="http://iiif.io/api/discovery/1/context.json""#;

/// What every route here needs to know of a request.
pub struct Asker {
    pub archive: Data<Archive>,
    pub caller: Caller,
    request: HttpRequest,
    flavour: Option<Flavour>,
}

#[derive(Deserialize)]
struct Options {
    flavour: Option<Flavour>,
}

impl FromRequest for Asker {
    type Error = actix_web::Error;
    type Future = LocalBoxFuture<'static, actix_web::Result<Self>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        <(Data<Archive>, Caller, HttpRequest, Query<Options>)>::from_request(request, payload)
            .map(|extracted| {
                let (archive, caller, request, options) = extracted?;
                Ok(Self { archive, caller, request, flavour: options.flavour })
            })
            .boxed_local()
    }
}

impl Asker {
    pub fn setting(&self) -> &Arc<Setting> {
        self.archive.presentations.setting(self.flavour)
    }

    pub async fn answer(&self, asked: Asked) -> Result<HttpResponse> {
        let media_type = match asked {
            Asked::FileList(_) => "text/csv; charset=utf-8",
            _ if takes_only_plain_json(&self.request) => "application/json",
            Asked::Context => "application/ld+json",
            Asked::Activity(_) => DISCOVERY,
            _ => PRESENTATION,
        };
        let publication =
            self.archive.publication_for(asked, self.caller.perspective, self.setting()).await??;
        let validator = Validator::new(&publication.key, publication.is_public).weak();
        let mut response = match validator.not_modified(&self.request) {
            Some(response) => response,
            None => {
                let gzip = self.takes_gzip();
                let mut response = validator.respond(StatusCode::OK);
                response
                    .insert_header((header::CONTENT_TYPE, HeaderValue::from_static(media_type)));
                if gzip {
                    response.insert_header((
                        header::CONTENT_ENCODING,
                        HeaderValue::from_static("gzip"),
                    ));
                }
                match Arc::clone(&self.archive).body(&publication, gzip).await? {
                    Body::Whole(built) => {
                        response.body(if gzip { built.gzipped } else { built.plain })
                    }
                    Body::Streamed(chunks) => {
                        let wanted =
                            if self.request.method() == Method::HEAD { 0 } else { usize::MAX };
                        let logged = |error: &anyhow::Error| tracing::error!("{error:#}");
                        response.streaming(chunks.take(wanted).inspect_err(logged))
                    }
                }
            }
        };
        let vary = HeaderValue::from_static("Accept, Accept-Encoding, Authorization, Cookie");
        response.headers_mut().insert(header::VARY, vary);
        Ok(response)
    }

    fn takes_gzip(&self) -> bool {
        let offered = [Encoding::gzip(), Encoding::identity()];
        let taken = AcceptEncoding::parse(&self.request)
            .ok()
            .and_then(|taken| taken.negotiate(offered.iter()));
        taken == Some(Encoding::gzip())
    }
}
