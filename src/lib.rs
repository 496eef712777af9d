//! Turns a folder of born-digital files into IIIF, with a true preview of each.
//!
//! A module uses only those declared above it. `docs/architecture.md` says why.

pub mod model;

pub mod access;

pub mod config;

mod i18n;
mod tabular;

mod dependencies;

pub mod crawl;

mod transfer;

pub mod identify;

pub mod screen;

pub mod iiif;

pub mod catalogue;

mod store;

mod sandbox;

mod render;

mod images;

mod archive;

pub mod web;

pub mod cli;

mod compat;

#[allow(deprecated)]
pub use compat::{derive, parts, pipeline};
