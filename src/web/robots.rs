//! `/robots.txt`. Crawlers may read the pages and the IIIF documents. They are asked to leave alone
//! what is costly or endless, and the files' contents, which no takedown could recall from them.

use actix_web::{HttpRequest, HttpResponse, http::StatusCode, web::Data};

use super::{Route, caching::Validator};
use crate::archive::Archive;

const DISALLOWED: [&str; 10] = [
    "/api/",
    "/browse/*?q=",
    "/browse/*&q=",
    "/files/",
    "/iiif/auth/",
    "/iiif/autocomplete",
    "/iiif/image/",
    "/iiif/search",
    "/review",
    "/view/",
];

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/robots.txt", robots)]
}

async fn robots(request: HttpRequest, archive: Data<Archive>) -> HttpResponse {
    let base = archive.config.base_url();
    let rules = DISALLOWED.map(|path| format!("Disallow: {}{path}\n", base.path()));
    let text = format!("User-agent: *\n{}", rules.concat());
    let validator = Validator::new(&text, true);
    validator.not_modified(&request).unwrap_or_else(|| {
        validator.respond(StatusCode::OK).content_type("text/plain; charset=utf-8").body(text)
    })
}
