//! The public pages, the viewers and search. A page shows only what the caller's view lists, and
//! works without JavaScript.

mod about;
pub mod assets;
mod browse;
mod content_search;
mod file;
mod folder;
mod home;
mod links;
mod pager;
mod reader;
mod results;
mod tree;
mod viewer;
mod viewer_files;
mod visit;

use super::Route;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/", home::page),
        Route::get("/browse/{reference:.+}", browse::page),
        Route::get("/view/{viewer:mirador|uv}/{reference:.+}", viewer::page),
        Route::get("/assets/{name}", assets::asset),
        Route::get("/viewers/{path:.+}", viewer_files::file),
        Route::get(content_search::PATTERN, content_search::answer),
    ]
}
