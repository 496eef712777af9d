//! Released types that the live code has no counterpart for, or one of another shape.

use anyhow::Result;
use bytes::Bytes;
use futures_util::stream::BoxStream;

use crate::archive::{documents::CachedDocument, review::Filter};

/// This and the next two were caches with no public method.
#[derive(Default)]
pub struct Listings(());

#[derive(Default)]
pub struct Searches(());

#[derive(Default)]
pub struct Surveys(());

#[derive(Debug, Clone, PartialEq)]
pub enum Target {
    Named(Vec<Vec<u8>>),
    Matching(Filter),
}

pub enum Body {
    Whole(CachedDocument),
    Streamed(BoxStream<'static, Result<Bytes>>),
}
