//! Descriptions as IIIF properties: labels, summaries, metadata rows, rights and behaviors.

use super::{
    presenter::Presenter,
    resource::{Link, MetadataRow, ResourceProperties},
    text::DisplayText,
};
use crate::{
    access::View,
    config::Site,
    iiif::IIIF_TRANSLATIONS,
    model::{Behavior, Description, Entry, EntryId, LanguageMap, RawPath, Tally, human_size},
};

/// An entry's title, or else its original name, or else its name.
pub(crate) fn entry_label(view: &View, entry: &Entry, subject: Option<&str>) -> LanguageMap {
    label_or_subject(view, entry.id, &entry.path, subject).into_map()
}

/// The accession's title, or else its reference.
pub fn accession_label(view: &View) -> LanguageMap {
    let title = title(view, view.accession.root());
    title.map_or_else(
        || LanguageMap::plain(view.accession.reference.as_str()),
        DisplayText::into_map,
    )
}

/// The label of a description's field: translated if it is a Dublin Core element, else unchanged.
pub fn field_label(name: &str) -> LanguageMap {
    let translated = (name.starts_with("dc.") || name == Description::ORIGINAL_NAME)
        .then(|| IIIF_TRANSLATIONS.find(name))
        .flatten();
    translated.cloned().unwrap_or_else(|| LanguageMap::plain(name))
}

/// The entry's own rights, or those of the nearest folder that has any, or the site's.
pub(crate) fn entry_rights<'a>(view: &'a View, site: &'a Site, entry: &Entry) -> Option<&'a str> {
    inherited_rights(view, entry.id, &entry.path).or(site.rights.as_deref())
}

fn inherited_rights<'a>(view: &'a View, id: EntryId, path: &RawPath) -> Option<&'a str> {
    inherited_value(view, id, path, |description| description.rights.as_deref())
}

/// A value from the entry's description, or else from that of the nearest folder that has it.
pub(super) fn inherited_value<'a, T>(
    view: &'a View,
    id: EntryId,
    path: &RawPath,
    select: impl Fn(&'a Description) -> Option<T>,
) -> Option<T> {
    let folders = path.ancestors().map(|path| EntryId::new(&view.accession.reference, &path));
    std::iter::once(id).chain(folders).find_map(|id| select(view.description(id)?))
}

pub(super) fn title(view: &View, id: EntryId) -> Option<DisplayText<'_>> {
    DisplayText::non_empty(&view.description(id)?.title)
}

/// The title, or else the name that the entry had before it was packaged.
pub(super) fn given_label(view: &View, id: EntryId) -> Option<DisplayText<'_>> {
    let original_name = || view.description(id)?.field_values(Description::ORIGINAL_NAME).next();
    title(view, id).or_else(|| original_name().map(DisplayText::plain))
}

/// As [`entry_label`], but it borrows the title.
pub(super) fn label_text<'a>(view: &'a View, id: EntryId, path: &RawPath) -> DisplayText<'a> {
    given_label(view, id).unwrap_or_else(|| match path.is_root() {
        true => DisplayText::plain(&view.accession.reference),
        false => DisplayText::Plain(path.display_name()),
    })
}

/// A message is labelled with its `subject`, unless it was given a title.
pub(super) fn label_or_subject<'a>(
    view: &'a View,
    id: EntryId,
    path: &RawPath,
    subject: Option<&str>,
) -> DisplayText<'a> {
    match subject.filter(|_| title(view, id).is_none()) {
        Some("") => IIIF_TRANSLATIONS.language_map("no_subject").into(),
        Some(subject) => DisplayText::plain(subject),
        None => label_text(view, id, path),
    }
}

/// Such as "12 files and 3 folders (1.5 MB)".
pub fn extent(tally: &Tally, language: &str) -> String {
    let files = IIIF_TRANSLATIONS.format_count("files", language, tally.files);
    let folders = IIIF_TRANSLATIONS.format_count("folders", language, tally.folders);
    let phrase = if tally.folders == 0 { "extent" } else { "extent_with_folders" };
    let size = human_size(tally.bytes);
    IIIF_TRANSLATIONS.format(
        phrase,
        language,
        &[("files", &files), ("folders", &folders), ("size", &size)],
    )
}

/// A row whose label is the phrase with the key `heading`.
pub(super) fn metadata_row<'a>(
    heading: &str,
    value: impl Into<DisplayText<'a>>,
) -> MetadataRow<'a> {
    MetadataRow { label: IIIF_TRANSLATIONS.language_map(heading).into(), value: value.into() }
}

/// The accession's behaviors, or else the site's.
pub(super) fn accession_behaviors<'a>(view: &'a View, site: &'a Site) -> &'a [Behavior] {
    let own = view.description(view.accession.root()).map(|description| &description.behaviors);
    own.filter(|own| !own.is_empty()).unwrap_or(&site.behavior)
}

/// The `behaviors` allowed on a Manifest, Range or Canvas: `multi-part` is only for a Collection.
pub(super) fn layout_behaviors(behaviors: &[Behavior]) -> Vec<&'static str> {
    behaviors.iter().filter(|&&b| b != Behavior::MultiPart).map(|b| b.as_str()).collect()
}

impl<'a> ResourceProperties<'a> {
    /// Adds the summary and the rows of `description`.
    pub(super) fn with_description(mut self, description: Option<&'a Description>) -> Self {
        let Some(description) = description else { return self };
        self.summary = DisplayText::non_empty(&description.summary).map(DisplayText::escape_markup);
        self.metadata.extend(description.fields.iter().filter_map(|field| {
            let value = DisplayText::non_empty(&field.value)?.escape_markup();
            Some(MetadataRow { label: field_label(&field.name).into(), value })
        }));
        self
    }
}

impl<'a> Presenter<'a> {
    /// As [`entry_rights`], but quick if no entry has rights of its own.
    pub(super) fn rights(&self, id: EntryId, path: &RawPath) -> Option<&'a str> {
        let mut descriptions = self.view.descriptions.values();
        let has_rights = self.has_rights.get_or_init(|| descriptions.any(|d| d.rights.is_some()));
        let inherited = has_rights.then(|| inherited_rights(self.view, id, path)).flatten();
        inherited.or(self.config.site.rights.as_deref())
    }

    /// A link to the accession's manifest or the container's, for `partOf`.
    pub(super) fn manifest_link(&self) -> Link<'a> {
        if let Some(container) = self.container {
            return self.container_link(container);
        }
        let address = self.urls.manifest(&self.view.accession.reference);
        Link::new(address, "Manifest").with_label(accession_label(self.view))
    }
}
