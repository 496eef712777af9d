//! The extractor of every HTML page: the request with its caller, its language and the archive.

use actix_web::{FromRequest, HttpRequest, dev::Payload, web::Data};
use futures_util::future::LocalBoxFuture;

use super::{caller::Caller, cookies};
use crate::{
    archive::{Archive, auth::Secret},
    iiif::UrlBuilder,
    web::{Error, Result, app_data::archive_of, form::FormFields, locale::Locale},
};

pub(crate) struct RequestContext {
    pub request: HttpRequest,
    pub archive: Data<Archive>,
    pub caller: Caller,
    pub locale: Locale,
    pub urls: UrlBuilder,
}

impl FromRequest for RequestContext {
    type Error = Error;
    type Future = LocalBoxFuture<'static, Result<Self>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let caller = Caller::from_request(request, payload);
        let request = request.clone();
        Box::pin(async move {
            let archive = archive_of(&request)?.clone();
            Ok(Self {
                caller: caller.await?,
                locale: Locale::negotiate(&request),
                urls: archive.accessions.urls(),
                archive,
                request,
            })
        })
    }
}

impl RequestContext {
    /// The base URL's path, with which every link starts. It is empty or starts with a slash.
    pub fn base(&self) -> &str {
        self.urls.base().path()
    }

    pub fn query(&self) -> FormFields {
        FormFields::from_query(&self.request)
    }

    /// The secret in the session cookie. Its session may have expired.
    pub fn session(&self) -> Option<Secret> {
        cookies::session_secret(&self.request)
    }
}
