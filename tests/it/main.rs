//! Tests of the whole program, with real Postgres, PDFium, LibreOffice, ffmpeg and Chromium.
#![allow(clippy::unwrap_used)]
#![allow(deprecated, reason = "tests reach internals through their released paths")]

mod downloads;
mod formats;
mod image;
mod ingest;
mod jobs;
mod layers;
mod library;
mod members;
mod pages;
mod postgres;
mod presentation;
mod publishing;
#[path = "../releases/1/api.rs"]
mod released_api;
mod review;
mod sandbox;
mod serving;
mod store;
pub mod support;
mod transfers;
mod upgrade;
