//! The JSON and CSV of an export.

use std::{collections::BTreeSet, io::Write, sync::Arc};

use anyhow::Context;
use futures_util::TryStreamExt;

use super::{ExportPass, error::PassResult};
use crate::{
    access::{View, Viewpoint},
    archive::documents::DocumentContent,
    iiif::{
        CanvasId, RangeId, SiteUrl,
        presentation::{
            CanvasResource, CollectionLevel, Hierarchy, Presenter, RangeWriter, extension_context,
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
        let urls = &self.presentation.addresses;
        let reference = &view.accession.reference;
        let parts = self.exporter.documents.parts(view).await?;
        for (part, next) in parts.0.iter().zip(parts.0.iter().map(Some).skip(1).chain([None])) {
            self.stream_document(
                urls.part(part.first),
                DocumentContent::Manifest(Arc::clone(view), Some(part.clone())),
            )
            .await?;
            let starts = [Some(part), next].into_iter().flatten();
            let divided: BTreeSet<RawPath> =
                starts.flat_map(|part| part.start.ancestors()).collect();
            for folder in divided.iter().map(|path| EntryId::new(reference, path)) {
                let record = self
                    .exporter
                    .views
                    .record(view, folder)
                    .await?
                    .context("the accession has been removed")?;
                let id = RangeId::Portion { folder, part: part.first };
                self.stream_document(
                    urls.range(id),
                    DocumentContent::Range(Arc::clone(view), record, Some(part.clone())),
                )
                .await?;
            }
        }
        if self.presentation.site.file_list && !view.version.is_imported() {
            self.stream_document(
                urls.file_list(reference),
                DocumentContent::FileList(Arc::clone(view)),
            )
            .await?;
        }
        self.stream_document(
            urls.manifest(reference),
            DocumentContent::Manifest(Arc::clone(view), None),
        )
        .await
    }

    /// An entry's Range and Canvas, each at its own id.
    pub(super) async fn write_canvas_and_range(
        &self,
        view: &Arc<View>,
        record: &Arc<Record>,
    ) -> PassResult<()> {
        let urls = &self.presentation.addresses;
        let id = record.entry.id;
        let poster = record.derivative.media.as_ref().map(|_| CanvasId::Poster(id));
        for canvas in poster.into_iter().chain([CanvasId::Entry(id)]) {
            for &canvas_resource in CanvasResource::ALL {
                let document = self.exporter.documents.build_canvas(
                    self.presentation,
                    view,
                    record,
                    canvas,
                    canvas_resource,
                );
                self.write_document(canvas_resource.url(urls, canvas), document.await?)?;
            }
        }
        match record.entry.kind {
            _ if view.version.is_imported() => Ok(()),
            EntryKind::File => {
                let presenter = Presenter::new(self.presentation, view);
                let mut range = Vec::new();
                RangeWriter::standalone(&presenter, None).push(&mut range, &record.entry);
                self.write_document(urls.range(id), Some(range))
            }
            _ => {
                self.stream_document(
                    urls.range(id),
                    DocumentContent::Range(Arc::clone(view), Arc::clone(record), None),
                )
                .await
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
