//! The public pages, the viewers and search.

use super::Route;

pub fn routes() -> Vec<Route> {
    Vec::new()
}
