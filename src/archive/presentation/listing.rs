//! Reads an accession's listed entries a window at a time, and cuts it into parts.

use std::{ops::RangeInclusive, sync::Arc};

use anyhow::{Context, Result};
use futures_util::{
    StreamExt, TryStreamExt,
    stream::{
        BoxStream, {self},
    },
};

use crate::{
    access::View,
    archive::Archive,
    catalogue::{
        Catalogue, {self},
    },
    iiif::presentation::{Cutter, Parts, is_divided},
    model::{Entry, Position, Record},
};

/// Positions in one query. A window of positions costs the same whatever plan Postgres picks,
/// which is not true of a `LIMIT`.
const WINDOW: Position = 1000;

type Span = RangeInclusive<Position>;

impl Archive {
    pub(super) async fn root(&self, view: &View) -> Result<Arc<Record>> {
        self.record(view, view.accession.root()).await?.context("the accession has been removed")
    }

    pub(super) fn records(
        &self,
        view: &Arc<View>,
        span: Span,
    ) -> BoxStream<'static, Result<Vec<Record>>> {
        self.windows(view, span, |catalogue, view, window| async move {
            catalogue.records(&view.scope, window, WINDOW.into()).await
        })
    }

    pub(super) fn skeleton(
        &self,
        view: &Arc<View>,
        span: Span,
    ) -> BoxStream<'static, Result<Vec<Entry>>> {
        self.windows(view, span, |catalogue, view, window| async move {
            catalogue.skeleton(&view.scope, window).await
        })
    }

    /// Each query is a task, so the next runs while this one's rows are written, and none holds a
    /// connection while a slow reader is waited for.
    fn windows<T, Query>(
        &self,
        view: &Arc<View>,
        span: Span,
        query: fn(Catalogue, Arc<View>, Span) -> Query,
    ) -> BoxStream<'static, Result<Vec<T>>>
    where
        T: Send + 'static,
        Query: Future<Output = catalogue::Result<Vec<T>>> + Send + 'static,
    {
        let (catalogue, view, end) = (self.catalogue.clone(), Arc::clone(view), *span.end());
        let queries = stream::iter(span.step_by(WINDOW as usize)).map(move |start| {
            let window = start..=end.min(start.saturating_add(WINDOW - 1));
            tokio::spawn(query(catalogue.clone(), Arc::clone(&view), window))
        });
        queries.buffered(2).map(|rows| Ok(rows??)).boxed()
    }

    /// Empty unless the accession is offered in parts.
    pub async fn parts(&self, view: &Arc<View>) -> Result<Arc<Parts>> {
        if !is_divided(view, &self.config.site) {
            return Ok(Arc::default());
        }
        let cut = async {
            let (root, mut cutter) = (self.root(view).await?, Cutter::new(view, &self.config.site));
            let mut windows = self.skeleton(view, 0..=root.entry.last);
            while let Some(entries) = windows.try_next().await? {
                entries.iter().for_each(|entry| cutter.push(entry));
            }
            Ok(Arc::new(cutter.finish()))
        };
        self.presentations.parts.get_or_insert_async(&view.key(), cut).await
    }

    /// The address of the manifest in which a viewer should open `entry`: the accession's, or of a
    /// large accession the part in which the entry starts.
    pub async fn manifest_holding(&self, view: &Arc<View>, entry: &Entry) -> Result<String> {
        let addresses = &self.presentations.usual.addresses;
        Ok(match self.parts(view).await?.holding(entry.position) {
            Some(part) => addresses.part(part.first).to_string(),
            None => addresses.manifest(&view.accession.reference).to_string(),
        })
    }
}
