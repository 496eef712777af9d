//! Turns a folder of born-digital files into IIIF, with a true preview of each.
//!
//! # As a library
//!
//! Call [`init`] first in `main`, then [`Archive::open`]. An [`Archive`] can
//! [ingest](Archive::ingest) a folder, [decide](Archive::decide) who sees what,
//! [publish](Archive::publish) and [export](Archive::export). `examples/embed.rs` does all four.
//!
//! The items at the top of this crate are the supported interface. The public modules are
//! internals. What a release made public in them goes on compiling, but they gain nothing.
//!
//! # Where things are
//!
//! | Looking for | Start at |
//! | --- | --- |
//! | Sign-in (login), sessions, passwords, tokens | `archive/auth/`; its pages and cookies in `web/auth/` |
//! | The rule of who sees what | `access/view.rs`; `access/mod.rs` gives a reading order |
//! | The sandbox: bubblewrap, Landlock, seccomp | `sandbox/` |
//! | The image cache | `images/disk_cache.rs` and `images/memory_cache.rs` |
//! | What bounds a request's work and memory | `load/`; `web/middleware/` |
//! | Static export | `archive/export/` |
//! | An ingest | `archive/ingest/` |
//! | The preview of a format | `render/renderers/` |
//! | A route, or a command | `web/routes.rs`, or `cli/mod.rs` |
//! | A query, a transaction or a database lock | `catalogue/`, in the file of its table; `catalogue/locks.rs` |
//!
//! A module uses only those declared above it. `docs/contributing.md` has the whole map.

// Values and rules, with no I/O.

pub mod model;

pub mod access;

// Settings and general tools.

pub mod config;

mod disk;

mod i18n;

mod tabular;

mod dependencies;

mod load;

// Reading a source, and describing it.

pub mod crawl;

mod transfer;

pub mod identify;

pub mod screen;

pub mod iiif;

// Postgres, stored objects and child processes.

pub mod catalogue;

mod store;

mod sandbox;

// Previews and images.

mod render;

mod images;

// Each thing that fonds does.

mod archive;

// The three interfaces: library, HTTP and command line.

mod facade;

pub mod web;

pub mod cli;

// The Rust paths of earlier releases. Nothing else uses them.

mod compat;

pub use access::Level;
pub use archive::Archive;
#[allow(deprecated)]
#[doc(hidden)]
pub use compat::derive;
#[allow(deprecated)]
#[doc(hidden)]
pub use compat::parts;
#[allow(deprecated)]
#[doc(hidden)]
pub use compat::pipeline;
pub use facade::{
    AccessDecision, ArchiveOptions, DecisionSummary, Error, ErrorKind, ExportSummary, GateConcern,
    IngestOptions, IngestSummary, PublishOptions, PublishOutcome, Result, init,
};
pub use model::Reference;
