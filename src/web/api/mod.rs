//! The JSON API for jobs and scripts, with a file for each resource. Callers send a bearer token,
//! and cookies are ignored. It knows nothing of the HTML pages.
//!
//! The names and doc comments of handlers and schemas are published in `/api/openapi.json`.

mod accessions;
mod correspondents;
mod decisions;
mod findings;
mod history;
mod ingests;
mod openapi;
mod paging;
mod params;
mod publishing;
mod response;
pub(super) mod sheets;

use crate::web::Route;

pub(super) fn routes() -> Vec<Route> {
    let groups = [
        openapi::routes(),
        ingests::routes(),
        accessions::routes(),
        publishing::routes(),
        history::routes(),
    ];
    groups.into_iter().flatten().collect()
}

/// The routes that only reviewers and admins may call.
pub(super) fn review_routes() -> Vec<Route> {
    [correspondents::routes(), decisions::routes(), findings::routes(), sheets::routes()]
        .into_iter()
        .flatten()
        .collect()
}
