//! Stylesheets, scripts and the icon, which are compiled in from `assets/`.

use actix_web::{HttpRequest, HttpResponse, http::StatusCode, web::Path};

use crate::web::{Error, Result, caching::Validator};

/// A table of files in `assets/`, for [`send`].
macro_rules! assets {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/", $name)))),+]
    };
}

const PUBLIC: &[(&str, &str)] =
    assets!["base.css", "public.css", "viewer.css", "suggest.js", "viewer.js", "icon.svg"];

pub(super) async fn asset(request: HttpRequest, name: Path<String>) -> Result<HttpResponse> {
    send(&request, PUBLIC, &name)
}

/// Answers with the file of that name, from a table of names and contents.
pub fn send(
    request: &HttpRequest,
    table: &[(&str, &'static str)],
    name: &str,
) -> Result<HttpResponse> {
    let (_, text) = table.iter().find(|(known, _)| *known == name).ok_or_else(Error::not_found)?;
    let validator = Validator::new(text, true);
    Ok(validator.not_modified(request).unwrap_or_else(|| {
        validator.respond(StatusCode::OK).content_type(media_type(name)).body(*text)
    }))
}

pub(super) fn media_type(name: &str) -> String {
    match mime_guess::from_path(name).first_or_octet_stream() {
        mime if mime.type_() == "text" => format!("{mime}; charset=utf-8"),
        mime => mime.to_string(),
    }
}
