//! The released `web::Caller`, which delegates to the extractor in `web::auth`.

use std::future::Ready;

use actix_web::{FromRequest, HttpRequest, dev::Payload};
use futures_util::future::{Either, LocalBoxFuture};

use crate::{
    access::{Role, Viewpoint},
    archive::auth::Identity,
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
        auth::Caller { perspective: self.viewpoint.into(), identity: self.identity.clone() }
            .is_previewing()
    }
}

impl FromRequest for Caller {
    type Error = Error;
    type Future = Either<Ready<Result<Self>>, LocalBoxFuture<'static, Result<Self>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let caller = auth::Caller::from_request(request, payload);
        Either::Right(Box::pin(async move {
            let auth::Caller { perspective, identity } = caller.await?;
            let drafts = perspective.usual.drafts || perspective.previewed.is_some();
            Ok(Self { viewpoint: Viewpoint { drafts, ..perspective.usual }, identity })
        }))
    }
}

#[deprecated]
#[doc(hidden)]
pub fn start(
    archive: std::sync::Arc<super::pipeline::Archive>,
    listener: std::net::TcpListener,
) -> std::io::Result<actix_web::dev::Server> {
    crate::web::start_server(archive.live.clone(), listener)
}
