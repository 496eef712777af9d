//! Stylesheets, scripts and the icon, which are compiled in from `assets/`.

use actix_web::{HttpRequest, HttpResponse, http::StatusCode, web::Path};

use super::{Error, Result, caching::Validator};

/// Builds a table of the names and contents of files in one folder of the source tree.
macro_rules! embed {
    ($folder:literal: $($name:literal),+) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $name)))),+]
    };
}

const PUBLIC_ASSETS: &[(&str, &str)] =
    embed!("assets": "base.css", "public.css", "viewer.css", "suggest.js", "viewer.js", "icon.svg");
const STAFF_ASSETS: &[(&str, &str)] = embed!("assets/review": "review.css", "review.js", "flow.js");

pub(super) async fn public_asset(request: HttpRequest, name: Path<String>) -> Result<HttpResponse> {
    serve(&request, PUBLIC_ASSETS, &name)
}

pub(super) async fn staff_asset(request: HttpRequest, name: Path<String>) -> Result<HttpResponse> {
    serve(&request, STAFF_ASSETS, &name)
}

fn serve(
    request: &HttpRequest,
    assets: &[(&str, &'static str)],
    name: &str,
) -> Result<HttpResponse> {
    let (_, content) =
        assets.iter().find(|(candidate, _)| *candidate == name).ok_or_else(Error::not_found)?;
    let validator = Validator::new(content, true);
    Ok(validator.not_modified(request).unwrap_or_else(|| {
        validator.respond(StatusCode::OK).content_type(media_type_of(name)).body(*content)
    }))
}

pub(super) fn media_type_of(name: &str) -> String {
    match mime_guess::from_path(name).first_or_octet_stream() {
        mime if mime.type_() == "text" => format!("{mime}; charset=utf-8"),
        mime => mime.to_string(),
    }
}
