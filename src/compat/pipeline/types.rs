//! Released types that the live code has no counterpart for, or one of another shape.

use std::ops::Range;

use anyhow::Result;
use bytes::Bytes;
use futures_util::stream::BoxStream;

use crate::{
    archive::{
        documents::{CachedDocument, DocumentId},
        review::Filter,
    },
    iiif::{CanvasId, RangeId, presentation::CanvasResource},
    model::{EntryId, Reference},
};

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

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Asked {
    Context,
    Manifest(Reference),
    Part(EntryId),
    Document(EntryId),
    Canvas(CanvasId, CanvasResource),
    Range(RangeId),
    FileList(Reference),
    Collection(Option<Reference>, Option<Range<u64>>),
    Activity(Option<u64>),
}

impl Asked {
    pub(super) fn into_live(self) -> DocumentId {
        match self {
            Self::Context => DocumentId::Context,
            Self::Manifest(reference) => DocumentId::Manifest(reference),
            Self::Part(id) => DocumentId::Part(id),
            Self::Document(id) => DocumentId::Document(id),
            Self::Canvas(id, resource) => DocumentId::Canvas(id, resource),
            Self::Range(id) => DocumentId::Range(id),
            Self::FileList(reference) => DocumentId::FileList(reference),
            Self::Collection(level, section) => DocumentId::Collection(level, section),
            Self::Activity(page) => DocumentId::Activity(page),
        }
    }
}
