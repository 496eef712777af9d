//! The JSON and CSV of an export.

use std::{collections::BTreeSet, io::Write, sync::Arc};

use anyhow::{Context, Result};
use futures_util::TryStreamExt;

use super::Exporter;
use crate::{
    access::{View, Viewpoint},
    archive::presentation::publication::Subject,
    iiif::{
        Address, CanvasId, RangeId,
        presentation::{Hierarchy, Layer, Level, Presenter, RangeWriter, extension_context},
    },
    model::{EntryId, EntryKind, Notice, RawPath, Record, Reference},
};

impl Exporter<'_> {
    pub(super) fn put(&self, address: Address<'_>, bytes: Option<Vec<u8>>) -> Result<()> {
        bytes.map_or(Ok(()), |bytes| self.ledger.put(&address.file_path(), &bytes))
    }

    async fn stream(&self, address: Address<'_>, subject: Subject) -> Result<()> {
        let mut draft = self.ledger.draft()?;
        let mut chunks = self.archive.written(self.setting, subject, false);
        while let Some(chunk) = chunks.try_next().await? {
            draft.write_all(&chunk)?;
        }
        self.check_current().await?;
        self.ledger.place(&address.file_path(), None, draft)
    }

    pub(super) async fn manifests(&self, view: &Arc<View>) -> Result<()> {
        let (addresses, reference) = (&self.setting.addresses, &view.accession.reference);
        let parts = self.archive.parts(view).await?;
        for (part, next) in parts.0.iter().zip(parts.0.iter().map(Some).skip(1).chain([None])) {
            self.stream(
                addresses.part(part.first),
                Subject::Manifest(Arc::clone(view), Some(part.clone())),
            )
            .await?;
            let starts = [Some(part), next].into_iter().flatten();
            let divided: BTreeSet<RawPath> =
                starts.flat_map(|part| part.start.ancestors()).collect();
            for folder in divided.iter().map(|path| EntryId::new(reference, path)) {
                let record = self
                    .archive
                    .record(view, folder)
                    .await?
                    .context("the accession has been removed")?;
                let id = RangeId::Portion { folder, part: part.first };
                self.stream(
                    addresses.range(id),
                    Subject::Range(Arc::clone(view), record, Some(part.clone())),
                )
                .await?;
            }
        }
        if self.setting.site.file_list && view.version.source.is_some() {
            self.stream(addresses.file_list(reference), Subject::FileList(Arc::clone(view)))
                .await?;
        }
        self.stream(addresses.manifest(reference), Subject::Manifest(Arc::clone(view), None)).await
    }

    /// An entry's Range and Canvas, each at its own id.
    pub(super) async fn resources(&self, view: &Arc<View>, record: &Arc<Record>) -> Result<()> {
        let (addresses, id) = (&self.setting.addresses, record.entry.id);
        let poster = record.derivative.media.as_ref().map(|_| CanvasId::Poster(id));
        for canvas in poster.into_iter().chain([CanvasId::Entry(id)]) {
            for &layer in Layer::ALL {
                let alone = self.archive.canvas_alone(self.setting, view, record, canvas, layer);
                self.put(layer.address(addresses, canvas), alone.await?)?;
            }
        }
        match record.entry.kind {
            _ if view.version.source.is_none() => Ok(()),
            EntryKind::File => {
                let (presenter, mut range) = (Presenter::new(self.setting, view), Vec::new());
                RangeWriter::alone(&presenter, None).push(&mut range, &record.entry);
                self.put(addresses.range(id), Some(range))
            }
            _ => {
                self.stream(
                    addresses.range(id),
                    Subject::Range(Arc::clone(view), Arc::clone(record), None),
                )
                .await
            }
        }
    }

    /// What the accessions in a folder share. Returns warnings.
    pub(super) async fn site(
        &self,
        references: impl Iterator<Item = &Reference>,
    ) -> Result<Vec<String>> {
        let (addresses, limit) = (&self.setting.addresses, self.setting.site.collection_members);
        let (mut views, mut warnings) = (Vec::new(), Vec::new());
        for reference in references {
            match self.archive.view(reference, Viewpoint::PUBLIC).await? {
                Some(view) => views.push(view),
                None => warnings.push(format!(
                    "{reference} is no longer public, but its files are still here: export it again to remove them"
                )),
            }
        }
        self.put(addresses.context(), Some(extension_context(addresses)))?;
        for &notice in Notice::ALL {
            self.notice(notice).await?;
        }

        let accessions = views.iter().map(|view| &view.accession.reference);
        let hierarchy: Hierarchy = accessions.clone().cloned().collect();
        let levels: BTreeSet<_> =
            hierarchy.levels().chain(accessions.map(Some)).chain([None]).collect();
        let mut pending: Vec<_> = levels.into_iter().map(|level| (level, None)).collect();
        while let Some((reference, section)) = pending.pop() {
            let own = views.iter().find(|view| Some(&view.accession.reference) == reference);
            let parts = match own {
                Some(view) => self.archive.parts(view).await?,
                None => Arc::default(),
            };
            let (accession, children) = (own.map(Arc::as_ref), hierarchy.below(reference));
            let level =
                Level { reference, accession, parts: &parts.0, children, section: section.clone() };
            pending.extend(level.sections(limit).into_iter().map(|of| (reference, Some(of))));
            let address = match section {
                Some(of) => addresses.section(reference, of),
                None => addresses.collection(reference),
            };
            self.put(
                address,
                self.archive.level(self.setting, &level, Viewpoint::PUBLIC.into()).await?,
            )?;
        }
        warnings.extend(self.index_page(&views)?);
        Ok(warnings)
    }
}
