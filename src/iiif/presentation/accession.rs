//! The properties that describe a whole accession.

use super::{
    description::{accession_label, extent, metadata_row},
    presenter::Presenter,
    resource::{Link, ResourceProperties},
    site_properties::web_page_link,
    text::DisplayText,
};
use crate::{
    iiif::{IIIF_TRANSLATIONS, SiteUrl},
    model::Timestamp,
};

impl<'a> Presenter<'a> {
    /// Shared by the accession's Manifest, its parts and their Collection.
    pub(super) fn accession_properties(
        &self,
        id: SiteUrl<'a>,
        r#type: &'static str,
    ) -> ResourceProperties<'a> {
        let Self { config, urls, view, .. } = *self;
        let reference = &view.accession.reference;
        let site = &config.site;
        let description = view.description(view.accession.root());
        let mut properties = config.publisher_properties(id, r#type, accession_label(view));
        properties
            .metadata
            .push(metadata_row("reference", DisplayText::plain(reference).escape_markup()));
        properties = properties.with_description(description);

        // Clients show one language of a map, so each language of the summary gets the extent.
        let mut summary = properties.summary.take().map(DisplayText::into_map).unwrap_or_default();
        for (language, values) in &mut summary.0 {
            values.push(extent(&view.tally, IIIF_TRANSLATIONS.best_language(&[language])));
        }
        if summary.is_empty() {
            summary = IIIF_TRANSLATIONS.map_languages(|language| extent(&view.tally, language));
        }
        properties.summary = Some(summary.into());

        let to_rfc3339 =
            |seconds: Option<i64>| Timestamp { seconds: seconds?, nanos: 0 }.to_rfc3339();
        properties.nav_date = to_rfc3339(view.tally.earliest);
        if let (Some(first), Some(last)) = (&properties.nav_date, to_rfc3339(view.tally.latest)) {
            let mut days = vec![&first[..10], &last[..10]];
            days.dedup();
            properties
                .metadata
                .push(metadata_row("file_dates", DisplayText::Plain(days.join(" – "))));
        }
        properties.rights =
            description.and_then(|d| d.rights.as_deref()).or(site.rights.as_deref());
        properties.viewing_direction =
            description.and_then(|d| d.viewing_direction).or(site.viewing_direction);
        properties.homepage.extend(config.catalogue_link(reference));
        properties.homepage.push(web_page_link(
            urls.browse(reference).into(),
            IIIF_TRANSLATIONS.language_map("browse"),
        ));
        if site.file_list {
            let list = Link::new(urls.file_list(reference), "Dataset");
            properties.see_also.push(
                list.with_label(IIIF_TRANSLATIONS.language_map("file_list"))
                    .with_format("text/csv"),
            );
        }
        properties
    }
}
