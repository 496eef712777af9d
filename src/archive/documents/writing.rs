//! Feeds the builders in `iiif` with entries from the catalogue.

use std::{ops::RangeInclusive, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    Documents, ManifestTree,
    permitted::{DocumentContent, PagesResource},
    sink::ChunkSink,
};
use crate::{
    access::{Permit, View},
    archive::error::{RequestError, Result, ensure},
    iiif::{
        CanvasId,
        import::{StoredResource, assemble},
        presentation::{
            CanvasFacts, CanvasResource, ManifestWriter, PagedDocument, Part, PresentationConfig,
            Presenter, RangeWriter, extension_context,
        },
    },
    model::{Entry, EntryId, EntryKind, Position, Record},
    tabular::escape_formula,
};

/// The entries of one Range: a chain of nested folders, and then a range of positions.
struct Subtree {
    folders: Vec<Record>,
    positions: RangeInclusive<Position>,
}

impl Documents {
    pub(super) async fn write_content(
        &self,
        config: &PresentationConfig,
        content: &DocumentContent,
        sink: &mut ChunkSink,
    ) -> Result<()> {
        let bytes = match content {
            DocumentContent::Manifest(tree, _) if tree.view.version.is_imported() => {
                Some(self.build_imported_manifest(config, &tree.view).await?)
            }
            DocumentContent::Manifest(
                tree @ ManifestTree { container: Some(container), .. },
                None,
            ) if container.members.is_divided => Some(
                tree.presenter(config)
                    .container_collection(container, &self.parts_of(tree).await?.0),
            ),
            DocumentContent::Manifest(tree, part) => {
                self.write_manifest(config, tree, part.as_ref(), sink).await?;
                return self.check_not_removed(&tree.view).await;
            }
            DocumentContent::Range(tree, top, part) => {
                self.write_range(config, tree, top, part.as_ref(), sink).await?;
                return self.check_not_removed(&tree.view).await;
            }
            DocumentContent::FileList(view) => {
                self.write_file_list(config, view, sink).await?;
                return self.check_not_removed(view).await;
            }
            DocumentContent::Canvas(tree, record, id, canvas_resource) => {
                self.build_canvas(config, tree, record, *id, *canvas_resource).await?
            }
            DocumentContent::Pages(permit, resource) => {
                self.build_pages_resource(config, permit, *resource).await?
            }
            DocumentContent::Collection(prefix, section, viewpoint) => {
                self.build_collection(config, prefix.as_ref(), section.clone(), *viewpoint).await?
            }
            DocumentContent::Activity(page) => self.build_activity(*page).await?,
            DocumentContent::Context => Some(extension_context(&config.addresses)),
        };
        sink.buffer =
            bytes.ok_or(RequestError::Unknown("Nothing is published at this address.".into()))?;
        Ok(())
    }

    /// If the accession was removed between two queries, the document is valid JSON but incomplete.
    async fn check_not_removed(&self, view: &View) -> Result<()> {
        let version = self.catalogue.versions().by_id(view.version.id).await?;
        ensure!(version.is_some(), RequestError::no_accession(&view.accession.reference));
        Ok(())
    }

    /// `top`, and those of its descendants that are in `part`. A file stands alone.
    async fn subtree(&self, view: &View, top: &Record, part: Option<&Part>) -> Result<Subtree> {
        let position = top.entry.position;
        let last = if top.entry.kind == EntryKind::Folder { top.entry.last } else { position };
        let mut subtree = Subtree { folders: vec![top.clone()], positions: position + 1..=last };
        if let Some(Part { span, start, .. }) = part {
            subtree.positions = (position + 1).max(*span.start())..=last.min(*span.end());
            let ancestors =
                start.ancestors().map(|path| EntryId::new(&view.accession.reference, &path));
            let ancestors = self
                .catalogue
                .entries()
                .by_id(view.version.id, &ancestors.collect::<Vec<_>>())
                .await?;
            subtree
                .folders
                .extend(ancestors.into_iter().filter(|folder| folder.entry.position > position));
        }
        Ok(subtree)
    }

    async fn write_manifest(
        &self,
        config: &PresentationConfig,
        tree: &ManifestTree,
        part: Option<&Part>,
        sink: &mut ChunkSink,
    ) -> Result<()> {
        let view = &tree.view;
        let subtree = self.subtree(view, &*self.top_folder(tree).await?, part).await?;
        let presenter = tree.presenter(config);
        let mut writer = ManifestWriter::start(&presenter, part, &mut sink.buffer);

        for folder in &subtree.folders {
            writer.write_canvas(&mut sink.buffer, folder, &CanvasFacts::default());
        }
        let positions = subtree.positions.clone();
        let mut windows = self.views.stream_for_canvases(view, tree.top(), positions).await?;
        while let Some(records) = windows.try_next().await? {
            for (record, facts) in self.canvas_facts(view, records).await? {
                writer.write_canvas(&mut sink.buffer, &record, &facts);
            }
            sink.flush().await?;
        }
        writer.start_structures(&mut sink.buffer);
        let write =
            |out: &mut _, entry: &_, subject: Option<&_>| writer.write_range(out, entry, subject);
        self.write_tree(tree, subtree, sink, write).await?;
        writer.finish(&mut sink.buffer);
        Ok(())
    }

    async fn write_range(
        &self,
        config: &PresentationConfig,
        tree: &ManifestTree,
        top: &Record,
        part: Option<&Part>,
        sink: &mut ChunkSink,
    ) -> Result<()> {
        let subtree = self.subtree(&tree.view, top, part).await?;
        let presenter = tree.presenter(config);
        let mut writer = RangeWriter::standalone(&presenter, part);
        let write = |out: &mut _, entry: &_, subject: Option<&_>| {
            writer.push_with_subject(out, entry, subject)
        };
        self.write_tree(tree, subtree, sink, write).await?;
        writer.finish(&mut sink.buffer);
        Ok(())
    }

    /// Calls `write` with each entry of `subtree`, and its subject if that is its title.
    async fn write_tree(
        &self,
        tree: &ManifestTree,
        Subtree { folders, positions }: Subtree,
        sink: &mut ChunkSink,
        mut write: impl FnMut(&mut Vec<u8>, &Entry, Option<&str>),
    ) -> Result<()> {
        let first = Vec::from_iter(folders.into_iter().map(|folder| folder.entry));
        let rest = self.views.stream_tree(&tree.view, tree.top(), positions).await?;
        let mut windows = stream::iter([Ok(first)]).chain(rest);
        while let Some(entries) = windows.try_next().await? {
            let subjects = self.views.message_titles(&tree.view, &entries).await?;
            for entry in &entries {
                write(&mut sink.buffer, entry, subjects.get(&entry.position).map(String::as_str));
            }
            sink.flush().await?;
        }
        Ok(())
    }

    async fn write_file_list(
        &self,
        config: &PresentationConfig,
        view: &Arc<View>,
        sink: &mut ChunkSink,
    ) -> Result<()> {
        let presenter = Presenter::new(config, view);
        presenter.write_file_list_header(&mut sink.buffer);
        let last = self.views.root(view).await?.entry.last;
        let mut windows = self.views.stream_for_canvases(view, 0, 1..=last).await?;
        while let Some(records) = windows.try_next().await? {
            let records = Vec::from_iter(records.into_iter().map(|(record, _)| record));
            presenter.write_file_list_rows(&mut sink.buffer, &records, escape_formula);
            sink.flush().await?;
        }
        Ok(())
    }

    pub(in crate::archive) async fn build_canvas(
        &self,
        config: &PresentationConfig,
        tree: &ManifestTree,
        record: &Record,
        id: CanvasId,
        canvas_resource: CanvasResource,
    ) -> Result<Option<Vec<u8>>> {
        let view = &tree.view;
        let presenter = tree.presenter(config);
        let entry = &record.entry;
        let is_poster = matches!(id, CanvasId::Poster(_));
        if entry.kind == EntryKind::File {
            let reading = self.catalogue.readings().summary(entry).await?;
            let facts = self.canvas_facts(view, vec![(record.clone(), reading)]).await?.pop();
            let facts = facts.map(|(_, facts)| facts).unwrap_or_default();
            return Ok(presenter.standalone_file_canvas(
                record,
                &facts,
                is_poster,
                canvas_resource,
            ));
        }
        let first_child = self
            .catalogue
            .listed_entries()
            .in_range(&view.scope, entry.position + 1..=entry.last, 1)
            .await?;
        Ok(match view.version.is_imported() {
            _ if is_poster => None,
            false => first_child
                .is_empty()
                .then(|| presenter.standalone_empty_folder_canvas(entry, canvas_resource)),
            true => view
                .check_access(entry)
                .is_err()
                .then(|| presenter.standalone_withheld_canvas(record, canvas_resource)),
        })
    }

    async fn build_pages_resource(
        &self,
        config: &PresentationConfig,
        permit: &Permit,
        resource: PagesResource,
    ) -> Result<Option<Vec<u8>>> {
        let presenter = Presenter::new(config, permit.view());
        let outline = self.images.outline(permit).await?;
        let reading = self.catalogue.readings().summary(&permit.record().entry).await?;
        let document = PagedDocument::new(&presenter, permit, &outline).with_reading(reading);
        Ok(match resource {
            PagesResource::Manifest => document.manifest(),
            PagesResource::Page(number, canvas_resource) => {
                document.standalone_page(number, canvas_resource)
            }
            PagesResource::Bookmark(number) => {
                document.standalone_bookmarks(|other| other == number).pop().map(|(_, range)| range)
            }
        })
    }

    async fn build_imported_manifest(
        &self,
        config: &PresentationConfig,
        view: &View,
    ) -> Result<Vec<u8>> {
        let presenter = Presenter::new(config, view);
        let root = self.views.root(view).await?;
        if view.check_access(&root.entry).is_err() {
            return Ok(presenter.withheld_imported_manifest(&root));
        }
        let stored = self.catalogue.imported_resources().in_version(view.version.id).await?;
        let resources = stored.into_iter().map(|(id, body)| StoredResource { id, body }).collect();
        Ok(presenter.imported_manifest(assemble(resources)?))
    }
}
