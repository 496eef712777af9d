//! Middleware: what is done to a response after its handler has run. `common_headers` wraps every
//! route, and `private_page` the sign-in and staff pages. No handler depends on this module.

mod common_headers;
mod moved_entry;
mod private_page;

pub(super) use common_headers::common_headers;
pub(super) use private_page::private_page;
