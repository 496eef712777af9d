//! The public pages and the viewers. A page shows only what the caller's view lists, and works
//! without JavaScript. This module knows nothing of the staff pages but their URLs.

mod browse;
mod contents;
mod file;
mod folder;
mod home;
mod labels;
mod links;
mod message;
mod metadata;
mod pager;
mod render;
mod results;
mod target;
mod tile;
mod tree;
mod viewer;
mod viewer_files;

use crate::web::{Route, assets};

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/", home::show),
        Route::get("/browse/{reference:.+}", browse::show),
        Route::get("/view/{viewer:mirador|uv}/{reference:.+}", viewer::show),
        Route::get("/assets/{name}", assets::public_asset),
        Route::get("/viewers/{path:.+}", viewer_files::serve),
    ]
}
