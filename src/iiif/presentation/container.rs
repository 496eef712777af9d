//! The documents about what is inside one container: its Manifest, or the Collection of its parts.

use super::{
    description::{accession_label, label_or_subject, metadata_row},
    json,
    listed_container::{ListedContainer, ListedMembers},
    parts::Part,
    presenter::Presenter,
    resource::{Link, MetadataRow, ResourceProperties, Standalone, WithItems},
    site_properties::web_page_link,
    text::{DisplayText, html_link},
};
use crate::{
    iiif::{IIIF_TRANSLATIONS, SiteUrl},
    model::{Behavior, Entry, EntryId, LanguageMap, ReadingSummary},
};

/// What a file's Canvas shows besides its record.
#[derive(Debug, Clone, Default)]
pub(crate) struct CanvasFacts {
    pub reading: ReadingSummary,
    /// Set for a message whose subject the audience may know.
    pub subject: Option<String>,
    pub members: Option<ListedMembers>,
}

impl ListedMembers {
    fn resource_type(self) -> &'static str {
        if self.is_divided { "Collection" } else { "Manifest" }
    }
}

impl<'a> Presenter<'a> {
    /// From a container's Canvas.
    pub(super) fn members_link(&self, container: EntryId, members: ListedMembers) -> Link<'a> {
        Link::new(self.urls.container(container), members.resource_type())
            .with_label(IIIF_TRANSLATIONS.language_map("members"))
            .with_format("application/ld+json")
    }

    /// Viewers show no `seeAlso` of a Canvas, so a row links to the container's page.
    pub(super) fn members_row(&self, container: EntryId) -> MetadataRow<'a> {
        let page = || self.urls.browse_entry(&self.view.accession.reference, container);
        let link = |language: &str| {
            html_link(
                page(),
                &IIIF_TRANSLATIONS.language_map("browse").best_match(&[language]).concat(),
            )
        };
        metadata_row("members", IIIF_TRANSLATIONS.map_languages(link))
    }

    pub(super) fn container_label(&self, container: &ListedContainer) -> LanguageMap {
        let Entry { id, path, .. } = &container.entry;
        label_or_subject(self.view, *id, path, container.subject.as_deref()).into_map()
    }

    /// For `partOf`.
    pub(super) fn container_link(&self, container: &ListedContainer) -> Link<'a> {
        Link::new(self.urls.container(container.entry.id), container.members.resource_type())
            .with_label(self.container_label(container))
    }

    /// Shared by the container's Manifest, its parts and their Collection.
    pub(super) fn container_properties(
        &self,
        container: &'a ListedContainer,
        id: SiteUrl<'a>,
        r#type: &'static str,
    ) -> ResourceProperties<'a> {
        let entry = &container.entry;
        let reference = &self.view.accession.reference;
        let mut properties =
            self.config.publisher_properties(id, r#type, self.container_label(container));
        properties.metadata.extend([
            metadata_row("reference", DisplayText::plain(reference).escape_markup()),
            metadata_row("full_path", DisplayText::plain(&entry.path).escape_markup()),
        ]);
        properties.rights = self.rights(entry.id, &entry.path);
        properties.homepage.push(web_page_link(
            self.urls.browse_entry(reference, entry.id).into(),
            IIIF_TRANSLATIONS.language_map("browse"),
        ));
        properties.with_description(self.view.description(entry.id))
    }

    /// The Collection that a container is served as when it is divided.
    pub(crate) fn container_collection(
        &self,
        container: &'a ListedContainer,
        parts: &[Part],
    ) -> Vec<u8> {
        let id = self.urls.container(container.entry.id);
        let mut properties = self.container_properties(container, id, "Collection");
        properties.behavior.push(Behavior::MultiPart.as_str());
        let label = self.container_label(container);
        let item = |part: &Part| {
            ResourceProperties::new(self.urls.part(part.first), "Manifest", part.label(&label))
        };
        json::to_bytes(&Standalone {
            context: self.config.json_ld_context(false),
            resource: WithItems { properties, items: parts.iter().map(item).collect() },
            part_of: vec![self.accession_collection_link()],
        })
    }

    pub(super) fn accession_collection_link(&self) -> Link<'a> {
        Link::new(self.urls.collection(Some(&self.view.accession.reference)), "Collection")
            .with_label(accession_label(self.view))
    }
}
