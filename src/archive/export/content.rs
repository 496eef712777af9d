//! The originals, surrogates and documents of an export. Only what is open is written.

use std::{fs::File, io::Write, num::NonZeroU32, sync::Arc};

use anyhow::Context;

use super::{ExportPass, error::PassResult, journal::stamp};
use crate::{
    access::{Permit, View},
    archive::{blocking::blocking, error::ensure, originals::file_changed},
    crawl::hash_file,
    iiif::{
        CanvasId, RangeId,
        presentation::{CanvasResource, PagedDocument, Presenter, text_annotations},
    },
    model::{Artifact, Digest, ImageId, Record, SurrogateKind},
    render::typeset,
    store::StoreKey,
};

impl ExportPass<'_> {
    pub(super) async fn write_content(
        &self,
        view: &Arc<View>,
        record: &Arc<Record>,
    ) -> PassResult<()> {
        let Ok(permit) = view.permit(Arc::clone(record)) else { return Ok(()) };
        let Record { entry, derivative } = permit.record();
        self.write_original(&permit).await?;
        self.write_copies(view, entry).await?;
        // A card shows the format and the name. The name needs no stamp: the id is a hash of it.
        let format = entry.format.as_ref().map(|format| format.title());
        let input_stamp = stamp((
            permit.digest(),
            &entry.recipe,
            format!("{derivative:?}"),
            format,
            typeset::VERSION,
        ));
        for &kind in &derivative.surrogates {
            self.write_surrogate(&permit, kind, input_stamp).await?;
        }
        // A message's picture names those of its attachments that are listed.
        let still_stamp = match entry.has_members() {
            true => {
                let source = self.exporter.images.spec(&permit, None).await?.source;
                stamp((input_stamp, format!("{source:?}")))
            }
            false => input_stamp,
        };
        self.write_image(&permit, None, derivative.still.size(), still_stamp).await?;
        if derivative.surrogates.contains(&SurrogateKind::Text) {
            self.write_text_annotations(&permit, entry.id.into()).await?;
        }
        if derivative.pages.is_some() {
            self.write_pages(&permit, input_stamp).await?;
        }
        Ok(())
    }

    pub(super) async fn write_original(&self, permit: &Permit) -> PassResult<()> {
        let path = self.presentation.addresses.original(&permit.record().entry).file_path();
        if permit.check_original().is_ok()
            && !self.journal.keep_if_unchanged(&path, stamp(permit.digest()))?
        {
            let original = self.exporter.originals.open(permit).await?;
            self.copy_file(&path, stamp(permit.digest()), original, Some(permit.digest())).await?;
        }
        Ok(())
    }

    async fn write_text_annotations(&self, permit: &Permit, canvas: CanvasId) -> PassResult<()> {
        let urls = &self.presentation.addresses;
        let Some(page) = self.exporter.texts.recognised_on(permit, canvas).await? else {
            return Ok(());
        };
        self.check_access_unchanged().await?;
        self.write_document(
            urls.text_annotations(canvas),
            Some(text_annotations(urls, canvas, &page)),
        )
    }

    /// The bytes are hashed as they are copied, so a file that changes meanwhile is not exported.
    async fn copy_file(
        &self,
        path: &str,
        stamp: u64,
        file: File,
        expected: Option<Digest>,
    ) -> PassResult<()> {
        let mut temp_file = self.journal.temp_file()?;
        let copy = move || {
            hash_file(&file, &[], |chunk| temp_file.write_all(chunk))
                .map(|hashed| (hashed, temp_file))
        };
        let (hashed, temp_file) = blocking(copy).await??;
        ensure!(
            hashed.is_some_and(|hashed| expected.is_none_or(|digest| digest == hashed.digest)),
            file_changed()
        );
        self.check_access_unchanged().await?;
        Ok(self.journal.persist(path, Some(stamp), temp_file)?)
    }

    async fn write_surrogate(
        &self,
        permit: &Permit,
        kind: SurrogateKind,
        input_stamp: u64,
    ) -> PassResult<()> {
        let entry = &permit.record().entry;
        let path = self.presentation.addresses.surrogate(entry, kind).file_path();
        let artifact = match kind {
            // A static host sends no charset, so the file starts with a byte order mark. OCR in
            // another language changes nothing but the text, so that is its stamp.
            SurrogateKind::Text => {
                let text = format!("\u{FEFF}{}", self.exporter.texts.read(permit).await?);
                if self.journal.keep_if_unchanged(&path, stamp(&text))? {
                    return Ok(());
                }
                self.check_access_unchanged().await?;
                return Ok(self.journal.write_stamped(&path, stamp(&text), text.as_bytes())?);
            }
            _ if self.journal.keep_if_unchanged(&path, input_stamp)? => return Ok(()),
            SurrogateKind::Pdf => Artifact::Pdf,
            SurrogateKind::Sound => Artifact::Sound,
            SurrogateKind::Video => Artifact::Video,
        };
        let missing = || format!("its {kind} surrogate is missing from the store");
        let key = StoreKey::artifact(
            permit.digest(),
            entry.recipe.as_ref().with_context(missing)?,
            artifact,
        );
        self.copy_file(
            &path,
            input_stamp,
            self.exporter.originals.store.open_file(&key).await?.with_context(missing)?,
            None,
        )
        .await
    }

    async fn write_pages(&self, permit: &Permit, input_stamp: u64) -> PassResult<()> {
        let urls = &self.presentation.addresses;
        let id = permit.record().entry.id;
        let outline = self.exporter.images.outline(permit).await?;
        let presenter = Presenter::new(self.presentation, permit.view());
        let reading = self.exporter.texts.summary(&permit.record().entry).await?;
        for page in reading.ocr_pages.iter().copied().filter_map(NonZeroU32::new) {
            self.write_text_annotations(permit, CanvasId::Page(id, page)).await?;
        }
        let document = PagedDocument::new(&presenter, permit, &outline).with_reading(reading);
        for (number, page) in (1..).filter_map(NonZeroU32::new).zip(&outline.pages) {
            if let ImageId::Page(..) = document.page_image(number, page) {
                self.write_image(permit, Some(number), page.size, input_stamp).await?;
            }
            self.check_access_unchanged().await?;
            for &canvas_resource in CanvasResource::ALL {
                let url = canvas_resource.url(urls, CanvasId::Page(id, number));
                self.write_document(url, document.standalone_page(number, canvas_resource))?;
            }
        }
        for (number, range) in document.standalone_bookmarks(|_| true) {
            self.write_document(urls.range(RangeId::Bookmark(id, number)), Some(range))?;
        }
        self.write_document(urls.document(id), document.manifest())
    }
}
