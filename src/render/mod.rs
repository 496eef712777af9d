//! Makes previews, surrogates and text from a file's bytes, in sandboxed child processes, and puts
//! them in the store. Knows nothing of SQL or of who may see them.
//!
//! `client` is the parent's side and `child` the child's. To add a format, implement
//! [`renderer::Renderer`] in `renderers`. Each module uses only those declared above it.

#[cfg(test)]
mod proptest_config;

// Outside programs that fail.
mod program_failure;
mod programs_run;

// Pixels: decoding, drawing and encoding.
pub(crate) mod raster;

pub(crate) mod inspection;
mod known_text;
mod numbers;

pub(crate) mod pdf;
pub(crate) mod typeset;

pub(crate) mod draw;

// What a renderer is, and what it works with.
pub(crate) mod renderer;

mod format_matcher;
mod original;

mod parse;

mod metadata;
mod program;

pub(crate) mod libreoffice;

pub(crate) mod ocr;

mod hidden;

pub(crate) mod preview;

mod mail;

pub(crate) mod unpack;

pub(crate) mod renderers;

// Whether the renderers work on this machine.
mod samples;

mod self_test;

// The two sides of the process boundary.
pub(crate) mod task;

pub(crate) mod child;
mod client;
mod ocr_client;
mod sample_client;
mod unpack_client;

pub use client::RenderClient;
pub(crate) use ocr_client::OcrClient;
pub(crate) use sample_client::SampleClient;
pub(crate) use samples::PDFIUM;
pub(crate) use unpack_client::UnpackClient;
