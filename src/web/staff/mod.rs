//! The staff pages, under `/review`. They work without JavaScript: every change is a form. Signing
//! in and the CSRF check are in `auth`, and this module knows nothing of the public pages.

mod access_form;
mod accession;
mod container_notes;
mod container_question;
mod correspondents;
mod decide;
mod description_form;
mod entry;
mod entry_preview;
mod entry_row;
mod entry_rows;
mod files;
mod filters;
mod folder_tree;
mod hidden_text;
mod home;
mod ingests;
mod links;
mod list_order;
mod list_query;
mod log;
mod mail_decision;
mod marked_text;
mod message;
mod overview;
mod paging;
mod people;
mod publish;
mod redirects;
mod removed_entry;
mod removed_files;
mod screening;
mod sheet;
mod tallies;
mod versions;

use crate::web::{Route, auth::password};

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/review", home::show),
        Route::get("/review/", home::show),
        Route::post("/review/ingest", ingests::start),
        Route::post("/review/cancel", ingests::cancel),
        Route::get("/review/ingests", ingests::show),
        Route::get("/review/people", people::show),
        Route::post("/review/people", people::change),
        Route::get("/review/screening", screening::show),
        Route::post("/review/screening", screening::change),
        Route::get("/review/password", password::show),
        Route::post("/review/password", password::change),
        Route::get("/review/accession/{reference:.+}", overview::show),
        Route::post("/review/screen/{reference:.+}", overview::screen),
        Route::get("/review/files/{reference:.+}", files::show),
        Route::post("/review/retry/{reference:.+}", files::retry),
        Route::get("/review/entry/{reference:.+}", entry::show),
        Route::get("/review/correspondents/{reference:.+}", correspondents::show),
        Route::post("/review/correspondents/{reference:.+}", correspondents::change),
        Route::post("/review/decide/{reference:.+}", decide::decide),
        Route::post("/review/undo/{reference:.+}", decide::undo),
        Route::get("/review/log/{reference:.+}", log::show),
        Route::get("/review/sheet/{reference:.+}", sheet::export),
        Route::post("/review/sheet/{reference:.+}", sheet::import),
        Route::get("/review/versions/{reference:.+}", versions::show),
        Route::get("/review/gone/{reference:.+}", removed_files::show),
        Route::get("/review/publish/{reference:.+}", publish::show),
        Route::post("/review/publish/{reference:.+}", publish::publish),
        Route::get("/review/withdraw/{reference:.+}", publish::confirm_withdraw),
        Route::post("/review/withdraw/{reference:.+}", publish::withdraw),
        Route::post("/review/preview/{reference:.+}", publish::preview_as_public),
    ]
}
