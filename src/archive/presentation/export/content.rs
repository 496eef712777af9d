//! The originals, surrogates and documents of an export. Only what is open is written.

use std::{fs::File, io::Write, num::NonZeroU32, sync::Arc};

use anyhow::{Context, Result, ensure};

use super::{Exporter, ledger::stamp};
use crate::{
    access::{Permit, View},
    archive::{blocking, original::changed},
    crawl::hash,
    iiif::{
        CanvasId, RangeId,
        presentation::{Document, Layer, Presenter},
    },
    model::{Digest, ImageId, Record, SurrogateKind},
    render::{renderer::Artifact, typeset},
    store::Key,
};

impl Exporter<'_> {
    pub(super) async fn content(&self, view: &Arc<View>, record: &Arc<Record>) -> Result<()> {
        let Ok(permit) = view.permit(Arc::clone(record)) else { return Ok(()) };
        let Record { entry, derivative } = &**record;
        let path = self.setting.addresses.original(entry).file_path();
        if !self.ledger.keep(&path, stamp(permit.digest()))? {
            let original = self.archive.original_file(&permit).await?;
            self.copy(&path, stamp(permit.digest()), original, Some(permit.digest())).await?;
        }
        // The format is drawn on a card, and the name is in the id.
        let format = entry.format.as_ref().map(|format| format.title());
        let made = stamp((
            permit.digest(),
            &entry.recipe,
            format!("{derivative:?}"),
            format,
            typeset::VERSION,
        ));
        for &kind in &derivative.surrogates {
            self.surrogate(&permit, kind, made).await?;
        }
        self.picture(&permit, None, derivative.still.size(), made).await?;
        if derivative.pages.is_some() {
            self.pages(&permit, made).await?;
        }
        Ok(())
    }

    /// The bytes are hashed as they are copied, so a file that changes on the way is not exported.
    async fn copy(
        &self,
        path: &str,
        stamp: u64,
        file: File,
        expected: Option<Digest>,
    ) -> Result<()> {
        let mut draft = self.ledger.draft()?;
        let copy =
            move || hash(&file, &[], |chunk| draft.write_all(chunk)).map(|read| (read, draft));
        let (read, draft) = blocking(copy).await??;
        ensure!(
            read.is_some_and(|read| expected.is_none_or(|digest| digest == read.digest)),
            changed()
        );
        self.check_current().await?;
        self.ledger.place(path, Some(stamp), draft)
    }

    async fn surrogate(&self, permit: &Permit, kind: SurrogateKind, made: u64) -> Result<()> {
        let entry = &permit.record().entry;
        let path = self.setting.addresses.surrogate(entry, kind).file_path();
        let artifact = match kind {
            _ if self.ledger.keep(&path, made)? => return Ok(()),
            SurrogateKind::Pdf => Artifact::Pdf,
            SurrogateKind::Sound => Artifact::Sound,
            SurrogateKind::Video => Artifact::Video,
            // A static host names no character set, so the byte order mark must.
            SurrogateKind::Text => {
                let text = format!("\u{FEFF}{}", self.archive.text(permit).await?);
                self.check_current().await?;
                return self.ledger.put_stamped(&path, made, text.as_bytes());
            }
        };
        let missing = || format!("its {kind} surrogate is missing from the store");
        let key =
            Key::artifact(permit.digest(), entry.recipe.as_ref().with_context(missing)?, artifact);
        self.copy(&path, made, self.archive.store.file(&key).await?.with_context(missing)?, None)
            .await
    }

    async fn pages(&self, permit: &Permit, made: u64) -> Result<()> {
        let (addresses, id) = (&self.setting.addresses, permit.record().entry.id);
        let outline = self.archive.outline(permit).await?;
        let presenter = Presenter::new(self.setting, permit.view());
        let document = Document::new(&presenter, permit, &outline);
        for (number, leaf) in (1..).filter_map(NonZeroU32::new).zip(&outline.pages) {
            if let ImageId::Page(..) = document.image(number, leaf) {
                self.picture(permit, Some(number), leaf.size, made).await?;
            }
            self.check_current().await?;
            for &layer in Layer::ALL {
                let address = layer.address(addresses, CanvasId::Page(id, number));
                self.put(address, document.page_alone(number, layer))?;
            }
        }
        for (number, range) in document.bookmarks_alone(|_| true) {
            self.put(addresses.range(RangeId::Bookmark(id, number)), Some(range))?;
        }
        self.put(addresses.document(id), document.manifest())
    }
}
