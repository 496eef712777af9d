//! The tree that a manifest shows: an accession's own files, or those directly inside a container.

use std::{collections::HashMap, sync::Arc};

use super::Documents;
use crate::{
    access::View,
    archive::error::Result,
    iiif::{
        SiteUrl, UrlBuilder,
        presentation::{
            CanvasFacts, ListedContainer, ListedMembers, Part, PresentationConfig, Presenter,
        },
    },
    model::{Entry, EntryKind, Position, ReadingSummary, Record},
};

#[derive(Debug, Clone)]
pub(crate) struct ManifestTree {
    pub view: Arc<View>,
    /// `None` for the accession's.
    pub container: Option<Arc<ListedContainer>>,
}

impl ManifestTree {
    pub fn of_accession(view: &Arc<View>) -> Self {
        Self { view: Arc::clone(view), container: None }
    }

    /// The position of its container, or of the root.
    pub fn top(&self) -> Position {
        self.container.as_ref().map_or(0, |container| container.entry.position)
    }

    pub fn manifest_url<'a>(&'a self, urls: &'a UrlBuilder, part: Option<&Part>) -> SiteUrl<'a> {
        match (part, &self.container) {
            (Some(part), _) => urls.part(part.first),
            (None, Some(container)) => urls.container(container.entry.id),
            (None, None) => urls.manifest(&self.view.accession.reference),
        }
    }

    pub(in crate::archive) fn presenter<'a>(
        &'a self,
        config: &'a PresentationConfig,
    ) -> Presenter<'a> {
        Presenter::new(config, &self.view).inside(self.container.as_deref())
    }
}

impl Documents {
    /// The tree in which a listed `entry` has its Canvas or Range.
    pub async fn tree_with(&self, view: &Arc<View>, entry: &Entry) -> Result<ManifestTree> {
        let inside = match self.views.container_of(view, entry).await? {
            Some(container) => self.tree_inside(view, &container.entry).await?,
            None => None,
        };
        Ok(inside.unwrap_or_else(|| ManifestTree::of_accession(view)))
    }

    /// `None` unless something is listed inside `entry`, as a container.
    pub async fn tree_inside(
        &self,
        view: &Arc<View>,
        entry: &Entry,
    ) -> Result<Option<ManifestTree>> {
        if !entry.has_members() {
            return Ok(None);
        }
        let load = async {
            let members = self.listed_members(view, [entry]).await?.pop();
            let subject = self.views.message_titles(view, [entry]).await?.remove(&entry.position);
            let container =
                |(_, members)| ListedContainer { entry: entry.clone(), subject, members };
            Result::<_>::Ok(members.map(container).map(Arc::new))
        };
        let key = (view.cache_key(), entry.position);
        let container = self.containers.get_or_insert_async(&key, load).await?;
        Ok(container.map(|it| ManifestTree { view: Arc::clone(view), container: Some(it) }))
    }

    /// The record that stands at the top of the tree. A container is given as a folder.
    pub(in crate::archive) async fn top_folder(&self, tree: &ManifestTree) -> Result<Arc<Record>> {
        let Some(container) = &tree.container else { return self.views.root(&tree.view).await };
        let entry = Entry { kind: EntryKind::Folder, ..container.entry.clone() };
        Ok(Arc::new(Record { entry, derivative: Default::default() }))
    }

    /// Adds titles and members to `files`, which are in tree order and none inside another.
    pub(super) async fn canvas_facts(
        &self,
        view: &View,
        files: Vec<(Record, ReadingSummary)>,
    ) -> Result<Vec<(Record, CanvasFacts)>> {
        let entries = Vec::from_iter(files.iter().map(|(record, _)| &record.entry));
        let mut subjects = self.views.message_titles(view, entries.clone()).await?;
        let members = self.listed_members(view, entries).await?;
        let members = HashMap::<_, _>::from_iter(members);
        let complete = |(record, reading): (Record, ReadingSummary)| {
            let position = record.entry.position;
            let subject = subjects.remove(&position);
            (record, CanvasFacts { reading, subject, members: members.get(&position).copied() })
        };
        Ok(files.into_iter().map(complete).collect())
    }

    async fn listed_members<'a>(
        &self,
        view: &View,
        entries: impl IntoIterator<Item = &'a Entry>,
    ) -> Result<Vec<(Position, ListedMembers)>> {
        let containers = entries.into_iter().filter(|entry| entry.has_members());
        let ranges = Vec::from_iter(containers.map(|entry| entry.position..=entry.last));
        let limit = i64::try_from(self.site().part_canvases).unwrap_or(i64::MAX - 1);
        let entries = self.catalogue.listed_entries();
        let counted = entries.members_in_each(&view.scope, &ranges, limit + 1).await?;
        let members = |(position, first, count)| {
            (position, ListedMembers { first, is_divided: count > limit })
        };
        Ok(counted.into_iter().map(members).collect())
    }
}
