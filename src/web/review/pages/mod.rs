//! The staff pages. They work without JavaScript: every change is a form.

mod decide;
mod desk;
mod entry;
mod files;
mod filters;
mod home;
mod links;
mod log;
mod overview;
mod people;
mod preview;
mod publish;
mod row;

use actix_web::http::Method;
pub use desk::Heading;

use crate::web::Route;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/review", home::show),
        Route::get("/review/", home::show),
        Route::new(Method::POST, "/review/ingest", home::start),
        Route::new(Method::POST, "/review/cancel", home::cancel),
        Route::get("/review/people", people::show),
        Route::new(Method::POST, "/review/people", people::change),
        Route::get("/review/accession/{reference:.+}", overview::show),
        Route::new(Method::POST, "/review/screen/{reference:.+}", overview::screen),
        Route::get("/review/files/{reference:.+}", files::show),
        Route::new(Method::POST, "/review/retry/{reference:.+}", files::retry),
        Route::get("/review/entry/{reference:.+}", entry::show),
        Route::new(Method::POST, "/review/decide/{reference:.+}", decide::decide),
        Route::new(Method::POST, "/review/undo/{reference:.+}", decide::undo),
        Route::get("/review/log/{reference:.+}", log::show),
        Route::get("/review/sheet/{reference:.+}", log::export),
        Route::new(Method::POST, "/review/sheet/{reference:.+}", log::import),
        Route::get("/review/publish/{reference:.+}", publish::show),
        Route::new(Method::POST, "/review/publish/{reference:.+}", publish::publish),
        Route::new(Method::POST, "/review/withdraw/{reference:.+}", publish::withdraw),
        Route::new(Method::POST, "/review/preview/{reference:.+}", publish::preview),
    ]
}
