//! The routes of Presentation 3 and Change Discovery.

use super::Route;

pub fn routes() -> Vec<Route> {
    Vec::new()
}
