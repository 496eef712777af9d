//! Signing in, and knowing who sent a request. What a caller may then see is decided by
//! `crate::access`. This module knows nothing of the API, the public pages or the staff pages.
//!
//! A handler takes one of four extractors: [`Bearer`] in the API, [`Caller`] on the IIIF routes,
//! [`RequestContext`] for a page, and [`StaffContext`] for a page with a signed-in user's forms.

mod advisory;
mod caller;
mod context;
pub(super) mod cookies;
mod csrf;
pub(super) mod expired_form;
pub(super) mod iiif_flow;
mod invitation;
pub(super) mod login;
mod page;
pub(super) mod password;
mod roles;
mod session;
mod staff_context;

pub(crate) use caller::{Bearer, Caller};
pub(crate) use context::RequestContext;
pub(crate) use roles::{OPERATORS, REVIEWERS, require_role};
pub(crate) use staff_context::StaffContext;

use crate::web::Route;

/// The pages for signing in and out. Those under `/iiif/auth/` are the access and logout services
/// of Authorization Flow 2.
pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/review/sign-in", login::show_staff_form),
        Route::post("/review/sign-in", login::submit_staff_form),
        Route::post("/review/sign-out", login::sign_out),
        Route::get("/review/welcome", invitation::show),
        Route::post("/review/welcome", invitation::accept),
        Route::get("/iiif/auth/access/advisory", advisory::show),
        Route::post("/iiif/auth/access/advisory", advisory::accept),
        Route::get("/iiif/auth/access/restricted", login::show_reader_form),
        Route::post("/iiif/auth/access/restricted", login::submit_reader_form),
        Route::get("/iiif/auth/logout", login::iiif_logout),
    ]
}
