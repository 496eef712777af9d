//! Image API 3: a request's words into a checked plan and back, and `info.json`. Does no I/O.

mod canonical;
mod info;
mod request;
mod resolve;
#[cfg(test)]
mod tests;

pub use canonical::{canonical, level0_files};
pub use info::{CONTEXT, Info, PROFILE};
pub use request::{Refusal, Request};
pub use resolve::Ceiling;
