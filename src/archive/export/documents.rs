//! The JSON and CSV of an export.

use std::{collections::BTreeSet, io::Write, sync::Arc};

use anyhow::Context;
use futures_util::TryStreamExt;

use super::{ExportPass, Exporter, error::PassResult};
use crate::{
    access::{View, Viewpoint},
    archive::documents::{DocumentContent, ManifestTree},
    iiif::{
        CanvasId, RangeId, SiteUrl,
        presentation::{
            CanvasResource, CollectionLevel, Hierarchy, RangeWriter, extension_context,
        },
    },
    model::{EntryId, EntryKind, Notice, RawPath, Record, Reference},
};

impl ExportPass<'_> {
    pub(super) fn write_document(
        &self,
        url: SiteUrl<'_>,
        bytes: Option<Vec<u8>>,
    ) -> PassResult<()> {
        let Some(bytes) = bytes else { return Ok(()) };
        Ok(self.journal.write(&url.file_path(), &bytes)?)
    }

    async fn stream_document(&self, url: SiteUrl<'_>, content: DocumentContent) -> PassResult<()> {
        let mut temp_file = self.journal.temp_file()?;
        let mut chunks = self.exporter.documents.stream_content(self.presentation, content, false);
        while let Some(chunk) = chunks.try_next().await? {
            temp_file.write_all(&chunk)?;
        }
        self.check_access_unchanged().await?;
        Ok(self.journal.persist(&url.file_path(), None, temp_file)?)
    }

    pub(super) async fn write_manifests(&self, view: &Arc<View>) -> PassResult<()> {
        if self.presentation.site.file_list && !view.version.is_imported() {
            let url = self.presentation.addresses.file_list(&view.accession.reference);
            self.stream_document(url, DocumentContent::FileList(Arc::clone(view))).await?;
        }
        self.write_tree(&ManifestTree::of_accession(view)).await
    }

    /// Its parts, the Ranges of the folders that they divide, and last its own manifest.
    async fn write_tree(&self, tree: &ManifestTree) -> PassResult<()> {
        let Exporter { documents, views, .. } = self.exporter;
        let urls = &self.presentation.addresses;
        let top = documents.top_folder(tree).await?;
        let parts = documents.parts_of(tree).await?;
        for (part, next) in parts.0.iter().zip(parts.0.iter().map(Some).skip(1).chain([None])) {
            let manifest = DocumentContent::Manifest(tree.clone(), Some(part.clone()));
            self.stream_document(urls.part(part.first), manifest).await?;
            let starts = [Some(part), next].into_iter().flatten();
            let above = starts.flat_map(|part| part.start.ancestors());
            let divided: BTreeSet<RawPath> =
                above.filter(|it| it.is_within(&top.entry.path)).collect();
            for folder in divided.iter().map(|it| EntryId::new(&tree.view.accession.reference, it))
            {
                let record = match folder == top.entry.id {
                    true => Some(Arc::clone(&top)),
                    false => views.record(&tree.view, folder).await?,
                };
                let record = record.context("the accession has been removed")?;
                let range = DocumentContent::Range(tree.clone(), record, Some(part.clone()));
                let id = RangeId::Portion { folder, part: part.first };
                self.stream_document(urls.range(id), range).await?;
            }
        }
        if tree.container.is_some() && parts.0.is_empty() {
            let id = RangeId::Portion { folder: top.entry.id, part: top.entry.id };
            self.stream_document(urls.range(id), DocumentContent::Range(tree.clone(), top, None))
                .await?;
        }
        let manifest = DocumentContent::Manifest(tree.clone(), None);
        self.stream_document(tree.manifest_url(urls, None), manifest).await
    }

    /// An entry's Range and Canvas, each at its own id, and the manifests of what is inside it.
    pub(super) async fn write_canvas_and_range(
        &self,
        view: &Arc<View>,
        record: &Arc<Record>,
    ) -> PassResult<()> {
        let documents = &self.exporter.documents;
        let urls = &self.presentation.addresses;
        let id = record.entry.id;
        let tree = documents.tree_with(view, &record.entry).await?;
        let poster = record.derivative.media.as_ref().map(|_| CanvasId::Poster(id));
        for canvas in poster.into_iter().chain([CanvasId::Entry(id)]) {
            for &resource in CanvasResource::ALL {
                let document =
                    documents.build_canvas(self.presentation, &tree, record, canvas, resource);
                self.write_document(resource.url(urls, canvas), document.await?)?;
            }
        }
        if let Some(inside) = documents.tree_inside(view, &record.entry).await? {
            self.write_tree(&inside).await?;
        }
        match record.entry.kind {
            _ if view.version.is_imported() => Ok(()),
            EntryKind::File => {
                let subjects = self.exporter.views.message_titles(view, [&record.entry]).await?;
                let subject = subjects.values().next().map(String::as_str);
                let mut range = Vec::new();
                RangeWriter::standalone(&tree.presenter(self.presentation), None)
                    .push_with_subject(&mut range, &record.entry, subject);
                self.write_document(urls.range(id), Some(range))
            }
            _ => {
                let range = DocumentContent::Range(tree, Arc::clone(record), None);
                self.stream_document(urls.range(id), range).await
            }
        }
    }

    /// The files that the accessions in a folder share. Returns warnings.
    pub(super) async fn write_site(
        &self,
        references: impl Iterator<Item = &Reference>,
    ) -> PassResult<Vec<String>> {
        let urls = &self.presentation.addresses;
        let limit = self.presentation.site.collection_members;
        let mut views = Vec::new();
        let mut warnings = Vec::new();
        for reference in references {
            match self.exporter.views.view(reference, Viewpoint::PUBLIC).await? {
                Some(view) => views.push(view),
                None => warnings.push(format!(
                    "{reference} is no longer public, but its files are still here: export it again to remove them"
                )),
            }
        }
        self.write_document(urls.context(), Some(extension_context(urls)))?;
        for &notice in Notice::ALL {
            self.write_notice(notice).await?;
        }

        let accessions = views.iter().map(|view| &view.accession.reference);
        let hierarchy: Hierarchy = accessions.clone().cloned().collect();
        let levels: BTreeSet<_> =
            hierarchy.levels().chain(accessions.map(Some)).chain([None]).collect();
        let mut pending: Vec<_> = levels.into_iter().map(|collection| (collection, None)).collect();
        while let Some((reference, section)) = pending.pop() {
            let own = views.iter().find(|view| Some(&view.accession.reference) == reference);
            let parts = match own {
                Some(view) => self.exporter.documents.parts(view).await?,
                None => Arc::default(),
            };
            let accession = own.map(Arc::as_ref);
            let children = hierarchy.children(reference);
            let collection = CollectionLevel {
                reference,
                accession,
                parts: &parts.0,
                children,
                section: section.clone(),
            };
            pending.extend(
                collection.sections(limit).into_iter().map(|section| (reference, Some(section))),
            );
            let url = match section {
                Some(section) => urls.collection_section(reference, section),
                None => urls.collection(reference),
            };
            self.write_document(
                url,
                self.exporter
                    .documents
                    .serialize_collection(self.presentation, &collection, Viewpoint::PUBLIC.into())
                    .await?,
            )?;
        }
        warnings.extend(self.write_index_page(&views)?);
        Ok(warnings)
    }
}
