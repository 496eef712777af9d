//! The properties that come from the site's settings: provider, attribution, catalogue links and
//! the labels of collections.

use super::{
    config::PresentationConfig,
    resource::{Link, MetadataRow, ProviderAgent, ResourceId, ResourceProperties},
    text::DisplayText,
};
use crate::{
    iiif::{IIIF_TRANSLATIONS, SiteUrl, encode_reference},
    model::{LanguageMap, Reference},
};

impl PresentationConfig {
    /// Starts a Manifest or Collection with the site's `requiredStatement` and `provider`.
    pub(super) fn publisher_properties<'a>(
        &'a self,
        id: SiteUrl<'a>,
        r#type: &'static str,
        label: impl Into<DisplayText<'a>>,
    ) -> ResourceProperties<'a> {
        let mut properties = ResourceProperties::new(id, r#type, label);
        properties.required_statement =
            self.site.required_statement.as_ref().map(|statement| MetadataRow {
                label: DisplayText::non_empty(&statement.label)
                    .unwrap_or_else(|| IIIF_TRANSLATIONS.language_map("attribution").into()),
                // Not escaped: the archive wrote this, and may have put a link in it on purpose.
                value: (&statement.value).into(),
            });
        properties.provider.extend(self.site.provider.iter().map(|provider| ProviderAgent {
            id: &provider.url.0,
            r#type: "Agent",
            label: (&provider.name).into(),
            homepage: [web_page_link(ResourceId::Borrowed(&provider.url.0), &provider.name)],
            logo: provider.logo.as_ref().map(|logo| {
                let format = mime_guess::from_path(&logo.0).first_raw();
                [Link { format, ..Link::new(ResourceId::Borrowed(&logo.0), "Image") }]
            }),
        }));
        properties
    }

    /// A link to the catalogue's record of `reference`, if the site has a catalogue.
    pub(super) fn catalogue_link(&self, reference: &Reference) -> Option<Link<'_>> {
        let template = self.site.homepage.as_ref()?;
        let url = template.replace("{reference}", &encode_reference(reference).to_string());
        Some(web_page_link(
            ResourceId::Owned(url),
            IIIF_TRANSLATIONS.language_map("catalogue_record"),
        ))
    }

    /// A link to the Collection of a level of the hierarchy; `None` for the top.
    pub(super) fn level_link(&self, level: Option<&Reference>) -> Link<'_> {
        let url = self.addresses.collection(level).to_string();
        Link::new(ResourceId::Owned(url), "Collection").with_label(self.level_label(level))
    }

    pub(super) fn level_label(&self, level: Option<&Reference>) -> DisplayText<'_> {
        let top = || {
            DisplayText::non_empty(&self.site.title)
                .unwrap_or(IIIF_TRANSLATIONS.language_map("everything").into())
        };
        level.map_or_else(top, DisplayText::plain)
    }
}

pub(super) fn web_page_link<'a>(id: ResourceId<'a>, label: &'a LanguageMap) -> Link<'a> {
    Link::new(id, "Text").with_label(label).with_format("text/html")
}
