//! The HTTP server. A handler parses a request, calls the archive and builds the response. It holds
//! no SQL and decodes no file.
//!
//! - `iiif`: images, manifests, search and the files' bytes
//! - `api`: the JSON API
//! - `auth`: who the caller is, signing in, cookies and CSRF
//! - `public` and `staff`: the HTML pages
//!
//! `routes` lists every route. The other modules are shared by those five.

mod api;
mod app_data;
mod assets;
pub(crate) mod auth;
pub mod caching;
mod confirm;
mod connection;
mod error;
mod form;
mod health;
mod iiif;
mod layout;
mod locale;
mod metrics;
mod middleware;
mod negotiation;
mod public;
mod response;
mod response_budgets;
mod robots;
mod route;
mod routes;
mod server;
mod staff;

pub use error::{Error, Result};
pub use route::Route;
pub use routes::routes;
pub(crate) use server::start_server;

pub use crate::compat::web::*;
