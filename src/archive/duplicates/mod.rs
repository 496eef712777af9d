//! Finds the copies of files at other paths and in other accessions, above all those that a
//! restriction misses. A copy has the same bytes, or is the same mail message.

use std::{collections::HashSet, sync::Arc};

use serde::Serialize;

use super::{error::Result, mail::EntryTitles, views::Views};
use crate::{
    access::{Level, PositionRanges, View, Viewpoint},
    catalogue::Catalogue,
    model::{Entry, EntryId, Reference},
};

/// The most duplicates that one call examines.
const LIMIT: i64 = 5000;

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

/// An [`OpenCopy`] that lies inside a container, whose download holds its bytes.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub(crate) struct OpenMember {
    #[serde(flatten)]
    pub copy: OpenCopy,
    /// The path of the nearest.
    pub container: String,
    /// The copy's path with each message's subject in place of its name, if it has a message in it.
    pub titled_path: Option<String>,
}

impl OpenMember {
    pub fn new(copy: &OpenCopy, titles: &EntryTitles) -> Option<Self> {
        Some(Self {
            container: titles.container(copy.id)?.to_string(),
            titled_path: titles.path_if_titled(copy.id, &copy.path),
            copy: copy.clone(),
        })
    }
}

#[derive(Debug, Default)]
pub(crate) struct FoundCopies {
    pub copies: Vec<OpenCopy>,
    /// Whether there were too many duplicates to examine them all.
    pub is_cut: bool,
}

pub(crate) struct Duplicates {
    catalogue: Catalogue,
    views: Arc<Views>,
}

impl Duplicates {
    pub(super) fn new(catalogue: &Catalogue, views: &Arc<Views>) -> Self {
        Self { catalogue: catalogue.clone(), views: Arc::clone(views) }
    }

    /// The duplicates of the files at `positions` whose access is less strict than `level`.
    pub async fn more_open_than(
        &self,
        view: &View,
        positions: &PositionRanges,
        level: Level,
    ) -> Result<FoundCopies> {
        let Some(as_strict) = view.policy.at_least(level) else {
            return Ok(FoundCopies::default());
        };
        let ignored = as_strict.union(view.policy.excluded());
        self.find(view, positions, &ignored, |access| access < level).await
    }

    /// Every other copy of `entry`.
    pub async fn of_entry(&self, view: &View, entry: &Entry) -> Result<Vec<OpenCopy>> {
        let itself = entry.digest.map(|_| entry.position..=entry.position).into_iter().collect();
        let mut copies = self.find(view, &itself, &itself, |_| true).await?.copies;
        copies.retain(|copy| copy.id != entry.id);
        Ok(copies)
    }

    async fn find(
        &self,
        view: &View,
        positions: &PositionRanges,
        ignored: &PositionRanges,
        is_wanted: impl Fn(Level) -> bool,
    ) -> Result<FoundCopies> {
        let mut copies = Vec::new();
        let mut ids = HashSet::new();
        let files =
            self.catalogue.entries().duplicates(view.version.id, positions, ignored, LIMIT).await?;
        // Clutter that is left out comes last.
        let is_cut = files.get(LIMIT as usize - 1).is_some_and(|last| !last.is_clutter);
        for file in files {
            let viewpoint = Viewpoint { drafts: file.is_latest, ..Viewpoint::STAFF };
            let Some(its_view) = self.views.view(&file.reference, viewpoint).await? else {
                continue;
            };
            let policy = &its_view.policy;
            let is_included = !policy.excluded().contains(file.position)
                && (!file.is_clutter || policy.included().contains(file.position));
            let access = policy.level(file.position);
            if is_included && is_wanted(access) && ids.insert(file.id) {
                let path = file.path.to_string();
                copies.push(OpenCopy { reference: file.reference, id: file.id, path, access });
            }
        }
        Ok(FoundCopies { copies, is_cut })
    }
}
