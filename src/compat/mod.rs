//! The released Rust paths that the rest of the crate no longer uses. Each delegates to the code
//! that took its place. Other modules name this one only to re-export a type at its old path.
#![allow(deprecated)]

pub(crate) mod access;
pub(crate) mod catalogue;
pub(crate) mod config;
pub(crate) mod crawl;
#[deprecated]
#[doc(hidden)]
pub mod derive;
pub(crate) mod iiif;
mod images;
pub(crate) mod model;
#[deprecated]
#[doc(hidden)]
pub mod parts;
#[deprecated]
#[doc(hidden)]
pub mod pipeline;
pub(crate) mod sandbox;
pub(crate) mod screen;
mod store;
pub(crate) mod web;
