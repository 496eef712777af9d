//! Decides whether a caller may have a document, and what its bytes depend on, before any of it is
//! built. So access is checked before every cache and every 304.

use std::sync::Arc;

use super::{
    Documents, ManifestTree,
    permitted::{
        DocumentContent, DocumentId, DocumentKey, PagesResource, PermittedDocument, site_key,
    },
};
use crate::{
    access::{CallerViewpoint, Refusal, View, Viewpoint},
    archive::error::{Error, Result, ensure},
    iiif::{
        CanvasId, RangeId,
        presentation::{Part, PresentationConfig},
    },
    model::{EntryId, EntryKind, Record, Reference},
};

enum LookupError {
    Refused(Refusal),
    Failed(Error),
}

const HIDDEN: LookupError = LookupError::Refused(Refusal::Hidden);

impl From<Error> for LookupError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Documents {
    /// A refusal means that the caller may not have the document, or may not know that it exists.
    pub async fn authorise(
        &self,
        id: DocumentId,
        viewpoint: CallerViewpoint,
        config: &Arc<PresentationConfig>,
    ) -> Result<Result<PermittedDocument, Refusal>> {
        // Read first, so that no document is cached under a clock that is later than its content.
        let clock = self.views.clock().await?;
        let content = match self.look_up(&id, viewpoint).await {
            Ok(content) => content,
            Err(LookupError::Refused(refusal)) => return Ok(Err(refusal)),
            Err(LookupError::Failed(error)) => return Err(error),
        };
        let state = match &content {
            DocumentContent::Context => String::new(),
            DocumentContent::FileList(view) => view.cache_key(),
            DocumentContent::Manifest(tree, _)
            | DocumentContent::Range(tree, ..)
            | DocumentContent::Canvas(tree, ..) => tree.view.cache_key(),
            DocumentContent::Pages(permit, _) => permit.view().cache_key(),
            DocumentContent::Collection(..) | DocumentContent::Activity(_) => {
                site_key(clock, viewpoint)
            }
        };
        let flavour = config.addresses.flavour();
        Ok(Ok(PermittedDocument {
            key: DocumentKey { id, flavour, state, config_hash: self.configs.hash },
            is_public: viewpoint.is_exactly(Viewpoint::PUBLIC),
            config: Arc::clone(config),
            content,
        }))
    }

    async fn look_up(
        &self,
        id: &DocumentId,
        viewpoint: CallerViewpoint,
    ) -> Result<DocumentContent, LookupError> {
        Ok(match *id {
            DocumentId::Context => DocumentContent::Context,
            DocumentId::Activity(page) => DocumentContent::Activity(page),
            DocumentId::Manifest(ref reference) => {
                let view = self.visible_accession(reference, viewpoint).await?;
                DocumentContent::Manifest(ManifestTree::of_accession(&view), None)
            }
            DocumentId::Container(id) => {
                DocumentContent::Manifest(self.permitted_container(id, viewpoint).await?, None)
            }
            DocumentId::FileList(ref reference) => {
                let view = self.visible_accession(reference, viewpoint).await?;
                ensure!(self.site().file_list && !view.version.is_imported(), HIDDEN);
                DocumentContent::FileList(view)
            }
            DocumentId::Collection(ref prefix, ref section) => {
                if let Some(prefix) = prefix
                    && self.hierarchy(viewpoint).await?.children(Some(prefix)).is_empty()
                {
                    self.visible_accession(prefix, viewpoint).await?;
                }
                DocumentContent::Collection(prefix.clone(), section.clone(), viewpoint)
            }
            DocumentId::Part(first) => {
                let (tree, part) = self.part_starting_at(first, viewpoint).await?;
                DocumentContent::Manifest(tree, Some(part))
            }
            DocumentId::Document(id) => {
                self.permitted_pages(id, viewpoint, PagesResource::Manifest).await?
            }
            DocumentId::Canvas(CanvasId::Page(id, number), canvas_resource) => {
                self.permitted_pages(id, viewpoint, PagesResource::Page(number, canvas_resource))
                    .await?
            }
            DocumentId::Range(RangeId::Bookmark(id, number)) => {
                self.permitted_pages(id, viewpoint, PagesResource::Bookmark(number)).await?
            }
            DocumentId::Canvas(id, canvas_resource) => {
                let (view, record) = self.listed_entry(id.entry(), viewpoint).await?;
                let tree = self.tree_with(&view, &record.entry).await?;
                DocumentContent::Canvas(tree, record, id, canvas_resource)
            }
            DocumentId::Range(RangeId::Entry(id)) => {
                let (view, record) = self.listed_entry(id, viewpoint).await?;
                ensure!(!view.version.is_imported(), HIDDEN);
                DocumentContent::Range(self.tree_with(&view, &record.entry).await?, record, None)
            }
            DocumentId::Range(RangeId::Portion { folder, part }) => {
                self.portion_of_folder(folder, part, viewpoint).await?
            }
        })
    }

    async fn visible_accession(
        &self,
        reference: &Reference,
        viewpoint: CallerViewpoint,
    ) -> Result<Arc<View>, LookupError> {
        self.views.view(reference, viewpoint.for_accession(reference)).await?.ok_or(HIDDEN)
    }

    async fn listed_entry(
        &self,
        id: EntryId,
        viewpoint: CallerViewpoint,
    ) -> Result<(Arc<View>, Arc<Record>), LookupError> {
        let entry = self.views.find_entry(id, viewpoint).await?;
        entry.filter(|(view, record)| view.scope.is_listed(&record.entry)).ok_or(HIDDEN)
    }

    /// Whether a withheld file has members is withheld too.
    async fn permitted_container(
        &self,
        id: EntryId,
        viewpoint: CallerViewpoint,
    ) -> Result<ManifestTree, LookupError> {
        let (view, record) = self.listed_entry(id, viewpoint).await?;
        ensure!(record.entry.kind == EntryKind::File, HIDDEN);
        view.check_access(&record.entry).map_err(LookupError::Refused)?;
        self.tree_inside(&view, &record.entry).await?.ok_or(HIDDEN)
    }

    async fn part_starting_at(
        &self,
        first: EntryId,
        viewpoint: CallerViewpoint,
    ) -> Result<(ManifestTree, Part), LookupError> {
        let (view, record) = self.listed_entry(first, viewpoint).await?;
        let tree = self.tree_with(&view, &record.entry).await?;
        let parts = self.parts_of(&tree).await?;
        let part = parts.containing(record.entry.position).filter(|part| part.first == first);
        Ok((tree, part.ok_or(HIDDEN)?.clone()))
    }

    /// The Range of `folder` in one part. An undivided container is its own one part.
    async fn portion_of_folder(
        &self,
        folder: EntryId,
        part: EntryId,
        viewpoint: CallerViewpoint,
    ) -> Result<DocumentContent, LookupError> {
        let (view, record) = self.listed_entry(folder, viewpoint).await?;
        let own_tree = match record.entry.kind {
            EntryKind::Folder => self.tree_with(&view, &record.entry).await?,
            _ => self.tree_inside(&view, &record.entry).await?.ok_or(HIDDEN)?,
        };
        let is_container = record.entry.kind != EntryKind::Folder;
        let record = if is_container { self.top_folder(&own_tree).await? } else { record };
        if is_container && folder == part {
            ensure!(self.parts_of(&own_tree).await?.0.is_empty(), HIDDEN);
            return Ok(DocumentContent::Range(own_tree, record, None));
        }
        let (tree, part) = self.part_starting_at(part, viewpoint).await?;
        let folder = &record.entry;
        let is_same_tree = (tree.view.version.id, tree.top()) == (view.version.id, own_tree.top());
        let overlaps = folder.position <= *part.span.end() && *part.span.start() <= folder.last;
        ensure!(is_same_tree && overlaps && part.divides(folder), HIDDEN);
        Ok(DocumentContent::Range(tree, record, Some(part)))
    }

    /// The permit comes first: whether a withheld file has pages is withheld too.
    async fn permitted_pages(
        &self,
        id: EntryId,
        viewpoint: CallerViewpoint,
        resource: PagesResource,
    ) -> Result<DocumentContent, LookupError> {
        let (view, record) = self.views.find_entry(id, viewpoint).await?.ok_or(HIDDEN)?;
        ensure!(record.entry.kind == EntryKind::File, HIDDEN);
        let permit = view.permit(record).map_err(LookupError::Refused)?;
        ensure!(permit.record().derivative.pages.is_some(), HIDDEN);
        Ok(DocumentContent::Pages(permit, resource))
    }
}
