//! The links to the access and preservation copies that came with a file.

use super::{
    file_properties::{content_class, valid_media_type},
    presenter::Presenter,
    resource::Link,
    text::html_link,
};
use crate::{
    access::{Disclosure, PackagedCopy},
    iiif::IIIF_TRANSLATIONS,
    model::LanguageMap,
};

impl<'a> Presenter<'a> {
    /// None unless the file itself is shown.
    pub(super) fn copies_of(&self, file: &Disclosure<'a>) -> Vec<&'a PackagedCopy> {
        let view = self.view;
        file.shown().iter().flat_map(|it| view.offered_copies(it.entry.position)).collect()
    }

    pub(super) fn copy_rendering(&self, copy: &'a PackagedCopy) -> Link<'a> {
        let mime = valid_media_type(copy.mime.as_deref());
        Link::new(self.urls.original_by_id(copy.id, &copy.path), content_class(mime))
            .with_label(copy_label(copy))
            .with_format(mime)
    }

    pub(super) fn copy_link_html(&self, copy: &PackagedCopy, language: &str) -> String {
        let label = copy_label(copy).best_match(&[language]).concat();
        html_link(self.urls.original_by_id(copy.id, &copy.path), &label)
    }
}

fn copy_label(copy: &PackagedCopy) -> &'static LanguageMap {
    IIIF_TRANSLATIONS.language_map(&format!("{}_copy", copy.purpose))
}
