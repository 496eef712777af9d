//! Streams the entries that a view lists, a window of positions at a time.

use std::{ops::RangeInclusive, sync::Arc};

use futures_util::{StreamExt, stream, stream::BoxStream};

use super::Views;
use crate::{
    access::{PositionRanges, View},
    archive::error::Result,
    catalogue,
    catalogue::Catalogue,
    model::{Entry, Position, ReadingSummary, Record},
};

/// Positions in one query. A window of positions costs the same whatever plan Postgres picks,
/// which is not true of a `LIMIT`.
const WINDOW: Position = 1000;

impl Views {
    /// With the members of containers, at any depth.
    pub(in crate::archive) fn stream_records(
        &self,
        view: &Arc<View>,
        positions: RangeInclusive<Position>,
    ) -> BoxStream<'static, Result<Vec<Record>>> {
        self.stream_windows(view, windows(positions), |catalogue, view, window| async move {
            catalogue.listed_entries().in_range(&view.scope, window, WINDOW.into()).await
        })
    }

    /// The entries that lie directly in `top`, which is a container or the root, with what their
    /// Canvases need besides.
    pub(in crate::archive) async fn stream_for_canvases(
        &self,
        view: &Arc<View>,
        top: Position,
        positions: RangeInclusive<Position>,
    ) -> Result<BoxStream<'static, Result<Vec<(Record, ReadingSummary)>>>> {
        let windows = self.windows_outside_containers(view, positions).await?;
        Ok(self.stream_windows(view, windows, move |catalogue, view, window| async move {
            catalogue.listed_entries().with_summaries(&view.scope, top, window).await
        }))
    }

    /// Cheaper than [`Self::stream_for_canvases`]: only the columns that give the tree its shape.
    pub(in crate::archive) async fn stream_tree(
        &self,
        view: &Arc<View>,
        top: Position,
        positions: RangeInclusive<Position>,
    ) -> Result<BoxStream<'static, Result<Vec<Entry>>>> {
        let windows = self.windows_outside_containers(view, positions).await?;
        Ok(self.stream_windows(view, windows, move |catalogue, view, window| async move {
            catalogue.listed_entries().skeleton(&view.scope, top, window).await
        }))
    }

    /// Leaves out the windows that have only members of a container at `positions`.
    async fn windows_outside_containers(
        &self,
        view: &View,
        positions: RangeInclusive<Position>,
    ) -> Result<Vec<RangeInclusive<Position>>> {
        let mut windows = windows(positions.clone());
        if windows.len() > 2 {
            let containers = self.catalogue.containers();
            let all = PositionRanges::from_iter([positions]);
            let inside = containers.interiors(view.version.id, &all, WINDOW).await?;
            let covers = |range: RangeInclusive<Position>, window: &RangeInclusive<Position>| {
                range.contains(window.start()) && range.contains(window.end())
            };
            windows
                .retain(|window| !inside.overlapping(window).iter().any(|it| covers(it, window)));
        }
        Ok(windows)
    }

    /// Each query is a task, so the next one runs while this one's rows are written, and no
    /// connection is held while waiting for a slow client.
    fn stream_windows<T, Query>(
        &self,
        view: &Arc<View>,
        windows: Vec<RangeInclusive<Position>>,
        query: impl Fn(Catalogue, Arc<View>, RangeInclusive<Position>) -> Query + Send + 'static,
    ) -> BoxStream<'static, Result<Vec<T>>>
    where
        T: Send + 'static,
        Query: Future<Output = catalogue::Result<Vec<T>>> + Send + 'static,
    {
        let catalogue = self.catalogue.clone();
        let view = Arc::clone(view);
        let queries = stream::iter(windows)
            .map(move |window| tokio::spawn(query(catalogue.clone(), Arc::clone(&view), window)));
        queries.buffered(2).map(|rows| Ok(rows??)).boxed()
    }
}

fn windows(positions: RangeInclusive<Position>) -> Vec<RangeInclusive<Position>> {
    let end = *positions.end();
    let window = |start: Position| start..=end.min(start.saturating_add(WINDOW - 1));
    positions.step_by(WINDOW as usize).map(window).collect()
}
