//! Who is asking.

use std::future::{Ready, ready};

use actix_web::{FromRequest, HttpRequest, dev::Payload};

use super::Error;
use crate::access::Viewpoint;

#[derive(Debug, Clone)]
pub struct Caller {
    pub viewpoint: Viewpoint,
}

impl FromRequest for Caller {
    type Error = Error;
    type Future = Ready<Result<Self, Error>>;

    fn from_request(_request: &HttpRequest, _: &mut Payload) -> Self::Future {
        ready(Ok(Self { viewpoint: Viewpoint::PUBLIC }))
    }
}
