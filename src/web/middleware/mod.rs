//! Middleware: what is done around a handler. `private_page` wraps the sign-in and staff pages,
//! and the others every route. No handler depends on this module.

mod absent_client;
mod base_path;
mod common_headers;
mod if_match;
mod large_response;
mod moved_entry;
mod private_page;

pub(super) use absent_client::absent_client;
pub(super) use base_path::strip_base_path;
pub(super) use common_headers::common_headers;
pub(super) use if_match::if_match;
pub(super) use large_response::large_response;
pub(super) use private_page::private_page;
