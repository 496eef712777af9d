//! The public pages, the viewers and search.

pub mod assets;

use super::Route;

pub fn routes() -> Vec<Route> {
    vec![Route::get("/assets/{name}", assets::asset)]
}
