//! Sign-in and the staff pages.

use super::Route;

pub fn routes() -> Vec<Route> {
    Vec::new()
}
