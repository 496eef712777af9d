//! Routes and pages: parse, call the pipeline, answer. No SQL and no decoding.

mod api;
pub mod caching;
pub(crate) mod caller;
mod delivery;
mod error;
mod files;
mod health;
mod image;
mod metrics;
mod moved;
mod pages;
mod presentation;
mod review;
mod route;
mod server;

use actix_web::{HttpRequest, http::header, web::Data};
pub use error::{Error, Result};
pub use route::Route;
pub use server::start;

pub use crate::compat::web::*;
use crate::{access::Permit, archive::Archive, model::EntryId};

/// Every route that the server has. There is no other way to register one.
pub fn routes() -> Vec<Route> {
    let areas = [
        image::routes(),
        presentation::routes(),
        files::routes(),
        health::routes(),
        metrics::routes(),
        api::routes(),
        pages::routes(),
        review::routes(),
    ];
    areas.into_iter().flatten().collect()
}

/// IIIF documents are JSON-LD for every client but one that asks for JSON and not for that.
fn takes_only_plain_json(request: &HttpRequest) -> bool {
    let accepted = request.headers().get(header::ACCEPT).and_then(|types| types.to_str().ok());
    accepted.is_some_and(|types| types.contains("application/json") && !types.contains("ld+json"))
}

/// The caller's right to a file's content, or the 404 or 401 that they get instead.
async fn permit(archive: &Data<Archive>, caller: &caller::Caller, id: EntryId) -> Result<Permit> {
    let (view, record) =
        archive.find_entry(id, caller.perspective).await?.ok_or_else(Error::not_found)?;
    Ok(view.permit(record)?)
}
