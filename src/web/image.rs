//! The routes of Image API 3.

use super::Route;

pub fn routes() -> Vec<Route> {
    Vec::new()
}
