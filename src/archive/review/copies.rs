//! Finds the copies that a restriction misses: the same bytes, more open, at another path.

use std::collections::HashSet;

use anyhow::Result;
use serde::Serialize;

use crate::{
    access::{Level, Spans, View, Viewpoint},
    archive::Archive,
    model::{Entry, EntryId, Reference},
};

/// The most copies that are looked at for one answer.
const MOST: i64 = 5000;

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub struct OpenCopy {
    #[schema(value_type = String)]
    pub reference: Reference,
    #[schema(value_type = String)]
    pub id: EntryId,
    pub path: String,
    #[schema(value_type = String)]
    pub access: Level,
}

impl Archive {
    /// The copies, in any accession, of the files at `positions` that are less strict than `level`.
    pub async fn open_copies(
        &self,
        view: &View,
        positions: &Spans,
        level: Level,
    ) -> Result<Vec<OpenCopy>> {
        let Some(as_strict) = view.policy.at_least(level) else { return Ok(Vec::new()) };
        let ignored = as_strict.union(view.policy.excluded());
        self.copies_where(view, positions, &ignored, |access| access < level).await
    }

    /// Every other file, in any accession, with the bytes of `entry`.
    pub async fn copies(&self, view: &View, entry: &Entry) -> Result<Vec<OpenCopy>> {
        let itself = entry.digest.map(|_| entry.position..=entry.position).into_iter().collect();
        let mut copies = self.copies_where(view, &itself, &itself, |_| true).await?;
        copies.retain(|copy| copy.id != entry.id);
        Ok(copies)
    }

    async fn copies_where(
        &self,
        view: &View,
        positions: &Spans,
        ignored: &Spans,
        is_wanted: impl Fn(Level) -> bool,
    ) -> Result<Vec<OpenCopy>> {
        let (mut copies, mut seen) = (Vec::new(), HashSet::new());
        for twin in self.catalogue.twins(view.version.id, positions, ignored, MOST).await? {
            let viewpoint = Viewpoint { drafts: twin.is_latest, ..Viewpoint::STAFF };
            let Some(holder) = self.view(&twin.reference, viewpoint).await? else { continue };
            let (policy, position) = (&holder.policy, twin.position);
            let is_in = !policy.excluded().contains(position)
                && (!twin.is_clutter || policy.included().contains(position));
            let access = policy.level(position);
            if is_in && is_wanted(access) && seen.insert(twin.id) {
                let path = twin.path.to_string();
                copies.push(OpenCopy { reference: twin.reference, id: twin.id, path, access });
            }
        }
        Ok(copies)
    }
}
