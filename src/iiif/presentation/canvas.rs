//! The Canvas of a file, and of a notice that stands where there is no file.

use super::{
    Presenter,
    described::{entry_label, layout, row},
    json,
    profile::Profile,
    resource::{Annotation, AnnotationPage, Canvas, Described, Link, Service, Standalone},
    text::Text,
};
use crate::{
    access::{Level, Refusal},
    config::Flavour,
    iiif::{Address, Addresses, CanvasId, PHRASES, auth::ProbeService},
    model::{Entry, ImageId, LanguageMap, Notice, Record, Size, SurrogateKind, terms},
};

terms! {
    /// A Canvas or something inside it, by the word in its address.
    pub enum Layer {
        Canvas = "canvas",
        Painting = "painting",
        Annotation = "annotation",
    }
}

impl Layer {
    pub fn address(self, addresses: &Addresses, id: CanvasId) -> Address<'_> {
        match self {
            Self::Canvas => addresses.canvas(id),
            Self::Painting => addresses.painting(id),
            Self::Annotation => addresses.annotation(id),
        }
    }
}

/// What is said of a folder with nothing in it, and the card that shows it.
pub(super) fn emptiness(folder: &Entry) -> (&'static LanguageMap, Notice) {
    match folder.path.is_root() {
        true => (PHRASES.language_map("no_files"), Notice::NoFiles),
        false => (PHRASES.language_map("empty_folder"), Notice::EmptyFolder),
    }
}

impl<'a> Presenter<'a> {
    pub(super) fn probe(&self, entry: &Entry) -> Option<Service<'a>> {
        let level = self.view.policy.level(entry.position);
        let probe = ProbeService::new(self.addresses, entry.id, level);
        probe.filter(|_| !self.addresses.is_static()).map(|probe| Service::Probe(Box::new(probe)))
    }

    /// With no image service: Wellcome Collection's frontend throws on one of version 3.
    pub(super) fn thumbnail(&self, image: ImageId, size: Size) -> Link<'a> {
        self.picture(image, size.thumbnail())
    }

    fn picture(&self, image: ImageId, size: Size) -> Link<'a> {
        let address = self.addresses.picture(image, size);
        Link::new(address, "Image").of_format("image/jpeg").sized(Some(size))
    }

    /// The image that stands for a file, as far as this audience may see it.
    pub fn still(&self, record: &Record) -> (ImageId, Size) {
        match self.view.check(&record.entry) {
            Ok(()) => (ImageId::File(record.entry.id), record.derivative.still.size()),
            Err(Refusal::Withheld(Level::Advisory)) => {
                (ImageId::Notice(Notice::Advisory), Size::PAGE)
            }
            Err(_) => (ImageId::Notice(Notice::Restricted), Size::PAGE),
        }
    }

    /// A Canvas that paints an image of `entry`. Even a card has an image service: Universal
    /// Viewer lists downloads only where there is one.
    pub(super) fn image_canvas(
        &self,
        id: CanvasId,
        label: Text<'a>,
        (image, size): (ImageId, Size),
        entry: &Entry,
    ) -> Canvas<'a> {
        let probe = if matches!(image, ImageId::Notice(_)) { None } else { self.probe(entry) };
        let mut body = self.picture(image, size.within(Size::PAINTED));
        body.service.push(Service::Current {
            id: self.addresses.image(image),
            r#type: "ImageService3",
            profile: Some(if self.addresses.is_static() { "level0" } else { "level2" }),
            service: Vec::from_iter(probe.clone()),
        });
        body.service.extend(probe);
        let mut canvas = self.painted(id, label, body, Some(size));
        canvas.described.thumbnail.push(self.thumbnail(image, size));
        canvas
    }

    fn painted(
        &self,
        id: CanvasId,
        label: Text<'a>,
        body: Link<'a>,
        size: Option<Size>,
    ) -> Canvas<'a> {
        let described = Described {
            width: size.map(|size| size.width),
            height: size.map(|size| size.height),
            duration: body.duration,
            ..Described::new(self.addresses.canvas(id), "Canvas", label)
        };
        let annotation = Annotation {
            id: self.addresses.annotation(id),
            r#type: "Annotation",
            motivation: "painting",
            body,
            target: self.addresses.canvas(id),
        };
        let (id, r#type) = (self.addresses.painting(id), "AnnotationPage");
        let items = [AnnotationPage { id, r#type, items: [annotation] }];
        Canvas { described, placeholder_canvas: None, accompanying_canvas: None, items }
    }

    /// `None` unless the audience may have the file and a browser can play it or its surrogate.
    fn playing_canvas(&self, record: &'a Record) -> Option<Canvas<'a>> {
        let Record { entry, derivative } = record;
        let media = derivative.media.as_ref().filter(|_| self.view.check(entry).is_ok())?;
        let (class, kind) = match media.size {
            Some(_) => ("Video", SurrogateKind::Video),
            None => ("Sound", SurrogateKind::Sound),
        };
        let mut body = match &media.plays_as {
            Some(mime) => {
                Link::new(self.addresses.original(entry), class).of_format(mime).sized(media.size)
            }
            None if derivative.surrogates.contains(&kind) => {
                Link::new(self.addresses.surrogate(entry, kind), class).of_format(kind.mime())
            }
            None => return None,
        };
        body.duration = Some(Some(media.seconds).filter(|s| s.is_finite() && *s > 0.0)?);
        body.service.extend(self.probe(entry));

        let label = entry_label(self.view, entry);
        let poster_id = CanvasId::Poster(entry.id);
        let poster = self.image_canvas(poster_id, label.clone(), self.still(record), entry);
        let mut canvas = self.painted(entry.id.into(), label, body, media.size);
        canvas.described.thumbnail.clone_from(&poster.described.thumbnail);
        match media.size {
            Some(_) => canvas.placeholder_canvas = Some(Box::new(poster)),
            None => canvas.accompanying_canvas = Some(Box::new(poster)),
        }
        Some(canvas)
    }

    /// A file's Canvas, and whether it is only a placeholder for the file.
    pub(super) fn file_canvas(&self, record: &'a Record) -> (Canvas<'a>, bool) {
        let Record { entry, derivative } = record;
        let is_readable = self.view.check(entry).is_ok();
        let playing = self.playing_canvas(record);
        let is_picture = is_readable && derivative.native && derivative.media.is_none();
        let is_placeholder = playing.is_none() && !is_picture;
        let mut canvas = playing.unwrap_or_else(|| {
            let label = entry_label(self.view, entry);
            self.image_canvas(entry.id.into(), label, self.still(record), entry)
        });

        let description = self.view.description(entry.id);
        let mut described = canvas.described.with(description);
        described.metadata.extend(self.file_rows(record));
        described.rights = self.rights(entry);
        described.nav_date = entry.modified().and_then(|time| time.to_rfc3339());
        described.behavior = description.map(|d| layout(&d.behaviors)).unwrap_or_default();
        if is_placeholder && self.has_extensions() {
            described.behavior.push(Profile::Placeholder.as_str());
        }
        // A catalogue frontend shows a download card in place of any Canvas that has an original.
        let marks_original = match self.setting.flavour {
            Flavour::Viewer => true,
            Flavour::Catalogue => is_placeholder,
            Flavour::Core => false,
        };
        described.rendering = self.renderings(record, marks_original);
        if is_readable && derivative.pages.is_some() {
            let pages = Link::new(self.addresses.document(entry.id), "Manifest");
            let pages =
                pages.labelled(PHRASES.language_map("all_pages")).of_format("application/ld+json");
            described.see_also.push(pages);
        }
        canvas.described = described;
        (canvas, is_placeholder)
    }

    /// A Range needs an item, and a Manifest a Canvas: viewers throw without one.
    pub(super) fn notice_canvas(&self, folder: &Entry) -> Canvas<'a> {
        let (note, notice) = emptiness(folder);
        let (label, card) = (entry_label(self.view, folder), (ImageId::Notice(notice), Size::PAGE));
        let mut canvas = self.image_canvas(folder.id.into(), label, card, folder);
        canvas.described.metadata.push(row("note", note));
        if self.has_extensions() {
            canvas.described.behavior.push(Profile::Placeholder.as_str());
        }
        canvas
    }

    /// The Canvas of a file, or what lies in it, by itself. `None` for a poster that it lacks.
    pub fn file_alone(&self, record: &'a Record, poster: bool, layer: Layer) -> Option<Vec<u8>> {
        let canvas = self.file_canvas(record).0;
        let canvas = match poster {
            true => *canvas.placeholder_canvas.or(canvas.accompanying_canvas)?,
            false => canvas,
        };
        Some(self.alone(canvas, layer, self.manifest_link()))
    }

    /// The same for a folder with nothing listed in it.
    pub fn notice_alone(&self, folder: &Entry, layer: Layer) -> Vec<u8> {
        self.alone(self.notice_canvas(folder), layer, self.manifest_link())
    }

    /// The schema lets an annotation page be part of nothing but an annotation collection, so
    /// only the Canvas names its manifest.
    pub(super) fn alone(&self, canvas: Canvas<'a>, layer: Layer, manifest: Link<'a>) -> Vec<u8> {
        let (context, part_of) = (self.context(), Vec::new());
        let [page] = &canvas.items;
        match layer {
            Layer::Canvas => {
                json::bytes(&Standalone { context, resource: &canvas, part_of: vec![manifest] })
            }
            Layer::Painting => json::bytes(&Standalone { context, resource: page, part_of }),
            Layer::Annotation => {
                json::bytes(&Standalone { context, resource: &page.items[0], part_of })
            }
        }
    }
}
