//! Feeds the builders in `iiif` with what the catalogue holds.

use std::{ops::RangeInclusive, sync::Arc};

use anyhow::{Result, ensure};
use futures_util::TryStreamExt;

use super::{
    body::Sink,
    publication::{InDocument, Subject},
};
use crate::{
    access::{Permit, View},
    archive::{Archive, Refused, report::inert},
    iiif::{
        CanvasId,
        import::{Resource, assemble},
        presentation::{
            Document, Layer, ManifestWriter, Part, Presenter, RangeWriter, Setting,
            extension_context,
        },
    },
    model::{Entry, EntryId, EntryKind, Position, Record},
};

/// The entries of one Range: some folders, each inside the one before, and then a run.
struct Branch {
    folders: Vec<Record>,
    span: RangeInclusive<Position>,
}

impl Archive {
    pub(super) async fn write(
        &self,
        setting: &Setting,
        subject: &Subject,
        sink: &mut Sink,
    ) -> Result<()> {
        let whole = match subject {
            Subject::Manifest(view, _) if view.version.source.is_none() => {
                Some(self.imported_manifest(setting, view).await?)
            }
            Subject::Manifest(view, part) => {
                self.write_manifest(setting, view, part.as_ref(), sink).await?;
                return self.still_there(view).await;
            }
            Subject::Range(view, top, part) => {
                self.write_range(setting, view, top, part.as_ref(), sink).await?;
                return self.still_there(view).await;
            }
            Subject::FileList(view) => {
                self.write_file_list(setting, view, sink).await?;
                return self.still_there(view).await;
            }
            Subject::Canvas(view, record, id, layer) => {
                self.canvas_alone(setting, view, record, *id, *layer).await?
            }
            Subject::Pages(permit, within) => self.document(setting, permit, *within).await?,
            Subject::Collection(level, section, perspective) => {
                self.collection(setting, level.as_ref(), section.clone(), *perspective).await?
            }
            Subject::Activity(page) => self.activity(*page).await?,
            Subject::Context => Some(extension_context(&setting.addresses)),
        };
        sink.out = whole.ok_or(Refused::Unknown("Nothing is published at this address.".into()))?;
        Ok(())
    }

    /// Were it removed between two queries, the document would be well formed but short.
    async fn still_there(&self, view: &View) -> Result<()> {
        let version = self.catalogue.version(view.version.id).await?;
        ensure!(version.is_some(), Refused::no_accession(&view.accession.reference));
        Ok(())
    }

    /// `top` and as much of what it holds as lies in `part`.
    async fn branch(&self, view: &View, top: &Record, part: Option<&Part>) -> Result<Branch> {
        let Entry { position, last, .. } = top.entry;
        let mut branch = Branch { folders: vec![top.clone()], span: position + 1..=last };
        if let Some(Part { span, start, .. }) = part {
            branch.span = (position + 1).max(*span.start())..=last.min(*span.end());
            let above =
                start.ancestors().map(|path| EntryId::new(&view.accession.reference, &path));
            let above =
                self.catalogue.records_by_id(view.version.id, &above.collect::<Vec<_>>()).await?;
            branch
                .folders
                .extend(above.into_iter().filter(|folder| folder.entry.position > position));
        }
        Ok(branch)
    }

    async fn write_manifest(
        &self,
        setting: &Setting,
        view: &Arc<View>,
        part: Option<&Part>,
        sink: &mut Sink,
    ) -> Result<()> {
        let Branch { folders, span } = self.branch(view, &*self.root(view).await?, part).await?;
        let presenter = Presenter::new(setting, view);
        let mut writer = ManifestWriter::start(&presenter, part, &mut sink.out);

        folders.iter().for_each(|folder| writer.canvas(&mut sink.out, folder));
        let mut windows = self.records(view, span.clone());
        while let Some(records) = windows.try_next().await? {
            records.iter().for_each(|record| writer.canvas(&mut sink.out, record));
            sink.flush().await?;
        }
        writer.structures(&mut sink.out);

        folders.iter().for_each(|folder| writer.range(&mut sink.out, &folder.entry));
        let mut windows = self.skeleton(view, span);
        while let Some(entries) = windows.try_next().await? {
            entries.iter().for_each(|entry| writer.range(&mut sink.out, entry));
            sink.flush().await?;
        }
        writer.finish(&mut sink.out);
        Ok(())
    }

    async fn write_range(
        &self,
        setting: &Setting,
        view: &Arc<View>,
        top: &Record,
        part: Option<&Part>,
        sink: &mut Sink,
    ) -> Result<()> {
        let Branch { folders, span } = self.branch(view, top, part).await?;
        let presenter = Presenter::new(setting, view);
        let mut writer = RangeWriter::alone(&presenter, part);
        folders.iter().for_each(|folder| writer.push(&mut sink.out, &folder.entry));
        let mut windows = self.skeleton(view, span);
        while let Some(entries) = windows.try_next().await? {
            entries.iter().for_each(|entry| writer.push(&mut sink.out, entry));
            sink.flush().await?;
        }
        writer.finish(&mut sink.out);
        Ok(())
    }

    async fn write_file_list(
        &self,
        setting: &Setting,
        view: &Arc<View>,
        sink: &mut Sink,
    ) -> Result<()> {
        let presenter = Presenter::new(setting, view);
        presenter.file_list_heading(&mut sink.out);
        let mut windows = self.records(view, 1..=self.root(view).await?.entry.last);
        while let Some(records) = windows.try_next().await? {
            presenter.file_list_rows(&mut sink.out, &records, inert);
            sink.flush().await?;
        }
        Ok(())
    }

    pub(super) async fn canvas_alone(
        &self,
        setting: &Setting,
        view: &View,
        record: &Record,
        id: CanvasId,
        layer: Layer,
    ) -> Result<Option<Vec<u8>>> {
        let (presenter, entry) = (Presenter::new(setting, view), &record.entry);
        let is_poster = matches!(id, CanvasId::Poster(_));
        if entry.kind == EntryKind::File {
            return Ok(presenter.file_alone(record, is_poster, layer));
        }
        let inside =
            self.catalogue.records(&view.scope, entry.position + 1..=entry.last, 1).await?;
        Ok(match view.version.source {
            _ if is_poster => None,
            Some(_) => inside.is_empty().then(|| presenter.notice_alone(entry, layer)),
            None => view.check(entry).is_err().then(|| presenter.withheld_alone(record, layer)),
        })
    }

    async fn document(
        &self,
        setting: &Setting,
        permit: &Permit,
        within: InDocument,
    ) -> Result<Option<Vec<u8>>> {
        let (presenter, outline) =
            (Presenter::new(setting, permit.view()), self.outline(permit).await?);
        let document = Document::new(&presenter, permit, &outline);
        Ok(match within {
            InDocument::Whole => document.manifest(),
            InDocument::Page(number, layer) => document.page_alone(number, layer),
            InDocument::Bookmark(number) => {
                document.bookmarks_alone(|other| other == number).pop().map(|(_, range)| range)
            }
        })
    }

    async fn imported_manifest(&self, setting: &Setting, view: &View) -> Result<Vec<u8>> {
        let (presenter, root) = (Presenter::new(setting, view), self.root(view).await?);
        if view.check(&root.entry).is_err() {
            return Ok(presenter.imported_withheld(&root));
        }
        let stored = self.catalogue.imported(view.version.id).await?;
        let resources = stored.into_iter().map(|(id, body)| Resource { id, body }).collect();
        Ok(presenter.imported(assemble(resources)?))
    }
}
