//! Access to the server's shared state from extractors and middleware.

use actix_web::{HttpRequest, web::Data};

use super::{Error, Result};
use crate::archive::Archive;

pub(super) fn archive_of(request: &HttpRequest) -> Result<&Data<Archive>> {
    request.app_data().ok_or_else(|| Error::internal(anyhow::anyhow!("the server has no archive")))
}
