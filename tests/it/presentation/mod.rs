//! Presentation 3 and Change Discovery, as a frontend meets them.

mod activity;
mod clients;
mod collections;
mod export;
mod import;
mod manifest;
pub mod reading;
mod trees;
