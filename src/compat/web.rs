//! The released `web::Caller`, which delegates to the extractor in `web::auth`.

use std::{future::Ready, io, net::TcpListener, sync::Arc};

use actix_web::{
    FromRequest, HttpRequest,
    dev::{Payload, Server},
    web::Data,
};
use futures_util::future::{Either, LocalBoxFuture};

use super::pipeline::Archive;
use crate::{
    access::{Role, Viewpoint},
    archive,
    archive::{RequestError, auth::Identity},
    catalogue,
    images::ImageError,
    web::{Error, Result, auth},
};

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Caller {
    pub viewpoint: Viewpoint,
    pub identity: Option<Identity>,
}

impl Caller {
    pub fn require(&self, roles: &[Role]) -> Result<&Identity> {
        auth::require_role(self.identity.as_ref(), roles)
    }

    pub fn is_previewing(&self) -> bool {
        auth::Caller { viewpoint: self.viewpoint.into(), identity: self.identity.clone() }
            .is_previewing()
    }
}

impl FromRequest for Caller {
    type Error = Error;
    type Future = Either<Ready<Result<Self>>, LocalBoxFuture<'static, Result<Self>>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Either::Right(Box::pin(async move {
            let caller = match request.app_data::<Data<Archive>>() {
                Some(archive) => auth::Caller::authenticate(&archive.live, &request).await,
                None => auth::Caller::extract(&request).await,
            };
            let auth::Caller { viewpoint, identity } = caller?;
            let drafts = viewpoint.default.drafts || viewpoint.previewed.is_some();
            Ok(Self { viewpoint: Viewpoint { drafts, ..viewpoint.default }, identity })
        }))
    }
}

#[deprecated]
#[doc(hidden)]
pub fn start(archive: Arc<Archive>, listener: TcpListener) -> io::Result<Server> {
    crate::web::start_server(archive.live.clone(), listener)
}

/// The released functions return `anyhow::Error`, so here alone a status comes from a downcast.
impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        if let Some(request_error) = error.downcast_ref::<RequestError>() {
            request_error.clone().into()
        } else if let Some(image_error) = error.downcast_ref::<ImageError>() {
            image_error.clone().into()
        } else if error.downcast_ref().is_some_and(catalogue::is_unavailable) {
            archive::Error::Unavailable(error).into()
        } else {
            archive::Error::Internal(error).into()
        }
    }
}

impl From<catalogue::Error> for Error {
    fn from(error: catalogue::Error) -> Self {
        archive::Error::from(error).into()
    }
}
