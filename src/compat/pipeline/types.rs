//! Released types that the live code has no counterpart for, or one of another shape.

use std::sync::Arc;

use anyhow::Result;
use bytes::Bytes;
use futures_util::{Stream, TryStreamExt, stream::BoxStream};

use super::archive::{Archive, untyped};
use crate::{
    access::View,
    archive::{
        documents::CachedDocument,
        report::{EntryReport, ReportFormat, ReportRow},
        review::Filter,
    },
    model::Position,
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

pub struct Report(EntryReport);

impl Report {
    pub async fn open(archive: &Arc<Archive>, view: Arc<View>) -> Result<Self> {
        archive.live.reports.open(view).await.map(Self).map_err(untyped)
    }

    pub async fn page(
        &self,
        after: Position,
        limit: i64,
    ) -> Result<(Vec<ReportRow>, Option<Position>)> {
        self.0.page(after, limit).await.map_err(untyped)
    }

    pub fn stream(self, format: ReportFormat) -> impl Stream<Item = Result<Bytes>> + use<> {
        self.0.stream(format).map_err(untyped)
    }
}
