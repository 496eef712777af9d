//! The Canvas of a file: its image, sound or video, or a placeholder for it.

use super::{
    canvas::CanvasResource,
    container::CanvasFacts,
    description::{label_or_subject, label_text, layout_behaviors},
    presenter::Presenter,
    profile::ContentProfile,
    resource::{Canvas, Link},
    text::DisplayText,
};
use crate::{
    access::Disclosure,
    config::Flavour,
    iiif::{CanvasId, IIIF_TRANSLATIONS},
    model::{Derivative, Record, SurrogateKind},
};

impl<'a> Presenter<'a> {
    /// A file's Canvas, and whether it is only a placeholder for the file.
    pub(super) fn file_canvas(
        &self,
        record: &'a Record,
        CanvasFacts { reading, subject, members }: &CanvasFacts,
    ) -> (Canvas<'a>, bool) {
        let file = &self.view.disclose(record);
        let facts = file.facts();
        let derivative = file.shown().map(|record| &record.derivative);
        let media_canvas = self.media_canvas(file);
        let is_image = derivative.is_some_and(|d| d.native && d.media.is_none());
        let is_placeholder = media_canvas.is_none() && !is_image;
        let mut canvas = media_canvas.unwrap_or_else(|| {
            let label = label_or_subject(self.view, facts.id, facts.path, subject.as_deref());
            self.still_canvas(facts.id.into(), label, file)
        });

        let description = self.view.description(facts.id);
        let mut properties = canvas.properties.with_description(description);
        properties.metadata.extend(self.file_metadata(file));
        if let Some(members) = *members {
            properties.see_also.push(self.members_link(facts.id, members));
            properties.metadata.push(self.members_row(facts.id));
        }
        properties.rights = self.rights(facts.id, facts.path);
        properties.nav_date =
            self.view.best_date(&record.entry, reading.date).map(|it| it.date.to_nav_date());
        properties.behavior =
            description.map(|d| layout_behaviors(&d.behaviors)).unwrap_or_default();
        if is_placeholder && self.has_extensions() {
            properties.behavior.push(ContentProfile::Placeholder.as_str());
        }
        // A catalogue frontend shows a download card in place of any Canvas that has an original.
        let marks_original = match self.config.flavour {
            Flavour::Viewer => true,
            Flavour::Catalogue => is_placeholder,
            Flavour::Core => false,
        };
        properties.rendering = self.renderings(file, marks_original);
        if derivative.is_some_and(|derivative| derivative.pages.is_some()) {
            let pages = Link::new(self.urls.document(facts.id), "Manifest")
                .with_label(IIIF_TRANSLATIONS.language_map("all_pages"))
                .with_format("application/ld+json");
            properties.see_also.push(pages);
        }
        if derivative.is_some_and(Derivative::still_is_first_page) && reading.ocr_pages.contains(&1)
        {
            canvas.annotations.push(self.text_annotations_link(facts.id.into()));
        }
        canvas.properties = properties;
        (canvas, is_placeholder)
    }

    /// The Canvas of a file, or of its poster, as a JSON document. `None` if it has no poster.
    pub(crate) fn standalone_file_canvas(
        &self,
        record: &'a Record,
        facts: &CanvasFacts,
        is_poster: bool,
        kind: CanvasResource,
    ) -> Option<Vec<u8>> {
        let (canvas, _) = self.file_canvas(record, facts);
        let canvas = match is_poster {
            true => *canvas.placeholder_canvas.or(canvas.accompanying_canvas)?,
            false => canvas,
        };
        Some(self.standalone_canvas(canvas, kind, self.manifest_link()))
    }

    /// A Canvas that paints the file's preview, or the notice if the file is withheld. A notice is
    /// open to everyone, so it has no probe service.
    pub(super) fn still_canvas(
        &self,
        id: CanvasId,
        label: DisplayText<'a>,
        file: &Disclosure<'_>,
    ) -> Canvas<'a> {
        let probe = match file {
            Disclosure::Shown { facts, .. } | Disclosure::Card { facts } => {
                self.probe_service(facts)
            }
            Disclosure::Withheld { .. } => None,
        };
        self.image_canvas(id, label, file.still(), probe)
    }

    /// `None` unless the file is shown and a browser can play it or its surrogate.
    fn media_canvas(&self, file: &Disclosure<'a>) -> Option<Canvas<'a>> {
        let Record { entry, derivative } = file.shown()?;
        let media = derivative.media.as_ref()?;
        let (class, kind) = match media.size {
            Some(_) => ("Video", SurrogateKind::Video),
            None => ("Sound", SurrogateKind::Sound),
        };
        let mut body = match &media.plays_as {
            Some(mime) => {
                Link::new(self.urls.original(entry), class).with_format(mime).with_size(media.size)
            }
            None if derivative.surrogates.contains(&kind) => {
                Link::new(self.urls.surrogate(entry, kind), class).with_format(kind.mime())
            }
            None => return None,
        };
        body.duration = Some(Some(media.seconds).filter(|s| s.is_finite() && *s > 0.0)?);
        body.service.extend(self.probe_service(file.facts()));

        let label = label_text(self.view, entry.id, &entry.path);
        let poster = self.still_canvas(CanvasId::Poster(entry.id), label.clone(), file);
        let mut canvas = self.canvas_with_body(entry.id.into(), label, body, media.size);
        canvas.properties.thumbnail.clone_from(&poster.properties.thumbnail);
        match media.size {
            Some(_) => canvas.placeholder_canvas = Some(Box::new(poster)),
            None => canvas.accompanying_canvas = Some(Box::new(poster)),
        }
        Some(canvas)
    }
}
