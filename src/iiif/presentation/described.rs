//! What people have said, in a description or in the site's settings, as IIIF properties.

use super::{
    Presenter, Setting,
    resource::{Agent, Described, Id, Link, Row},
    text::Text,
};
use crate::{
    access::View,
    config::Site,
    iiif::{Address, PHRASES, encoded},
    model::{Behavior, Description, Entry, EntryId, LanguageMap, Reference},
};

/// An entry's title, or else its name.
pub fn label(view: &View, entry: &Entry) -> LanguageMap {
    entry_label(view, entry).into_map()
}

/// The accession's title, or else its reference.
pub fn accession_label(view: &View) -> LanguageMap {
    let title = title(view, view.accession.root());
    title.map_or_else(|| LanguageMap::plain(view.accession.reference.as_str()), Text::into_map)
}

/// The heading of a description's row: a Dublin Core element in each language, and any other as
/// it was typed.
pub fn field_label(name: &str) -> LanguageMap {
    let known = name.starts_with("dc.").then(|| PHRASES.find(name)).flatten();
    known.cloned().unwrap_or_else(|| LanguageMap::plain(name))
}

/// The entry's own rights, or those of the nearest folder that has any, or the site's.
pub fn rights<'a>(view: &'a View, site: &'a Site, entry: &Entry) -> Option<&'a str> {
    inherited(view, entry, |description| description.rights.as_deref()).or(site.rights.as_deref())
}

/// What the entry's description says, or else that of the nearest folder that says anything.
pub(super) fn inherited<'a, T>(
    view: &'a View,
    entry: &Entry,
    said: impl Fn(&'a Description) -> Option<T>,
) -> Option<T> {
    let folders = entry.path.ancestors().map(|path| EntryId::new(&view.accession.reference, &path));
    std::iter::once(entry.id).chain(folders).find_map(|id| said(view.description(id)?))
}

pub(super) fn title(view: &View, id: EntryId) -> Option<Text<'_>> {
    Text::unless_empty(&view.description(id)?.title)
}

pub(super) fn entry_label<'a>(view: &'a View, entry: &Entry) -> Text<'a> {
    title(view, entry.id).unwrap_or_else(|| match entry.path.is_root() {
        true => Text::plain(&view.accession.reference),
        false => Text::Plain(entry.path.display_name()),
    })
}

/// A row under one of our own headings.
pub(super) fn row<'a>(heading: &str, value: impl Into<Text<'a>>) -> Row<'a> {
    Row { label: PHRASES.language_map(heading).into(), value: value.into() }
}

/// The accession's own, or else the site's.
pub(super) fn accession_behaviors<'a>(view: &'a View, site: &'a Site) -> &'a [Behavior] {
    let own = view.description(view.accession.root()).map(|description| &description.behaviors);
    own.filter(|own| !own.is_empty()).unwrap_or(&site.behavior)
}

/// Those of `behaviors` that a Manifest, Range or Canvas may carry: `multi-part` is a Collection's.
pub(super) fn layout(behaviors: &[Behavior]) -> Vec<&'static str> {
    behaviors.iter().filter(|&&b| b != Behavior::MultiPart).map(|b| b.as_str()).collect()
}

impl<'a> Described<'a> {
    /// Adds the summary and the rows of `description`.
    pub(super) fn with(mut self, description: Option<&'a Description>) -> Self {
        let Some(description) = description else { return self };
        self.summary = Text::unless_empty(&description.summary).map(Text::inert);
        self.metadata.extend(description.fields.iter().filter_map(|field| {
            let value = Text::unless_empty(&field.value)?.inert();
            Some(Row { label: field_label(&field.name).into(), value })
        }));
        self
    }
}

impl<'a> Presenter<'a> {
    pub(super) fn rights(&self, entry: &Entry) -> Option<&'a str> {
        let (view, site) = (self.view, &self.setting.site);
        let any = || view.descriptions.values().any(|description| description.rights.is_some());
        match self.has_rights.get_or_init(any) {
            true => rights(view, site, entry),
            false => site.rights.as_deref(),
        }
    }

    /// The accession's manifest, as what a resource is part of.
    pub(super) fn manifest_link(&self) -> Link<'a> {
        let address = self.addresses.manifest(&self.view.accession.reference);
        Link::new(address, "Manifest").labelled(accession_label(self.view))
    }
}

impl Setting {
    /// A Manifest or Collection that says who publishes it.
    pub(super) fn published<'a>(
        &'a self,
        id: Address<'a>,
        r#type: &'static str,
        label: impl Into<Text<'a>>,
    ) -> Described<'a> {
        let mut described = Described::new(id, r#type, label);
        described.required_statement = self.site.required_statement.as_ref().map(|statement| Row {
            label: Text::unless_empty(&statement.label)
                .unwrap_or_else(|| PHRASES.language_map("attribution").into()),
            // The archive's own wording, which may hold a link on purpose.
            value: (&statement.value).into(),
        });
        described.provider.extend(self.site.provider.iter().map(|provider| Agent {
            id: &provider.url.0,
            r#type: "Agent",
            label: (&provider.name).into(),
            homepage: [web_page(Id::Fixed(&provider.url.0), &provider.name)],
            logo: provider.logo.as_ref().map(|logo| {
                let format = mime_guess::from_path(&logo.0).first_raw();
                [Link { format, ..Link::new(Id::Fixed(&logo.0), "Image") }]
            }),
        }));
        described
    }

    /// The catalogue's record of `reference`, if the site has a catalogue.
    pub(super) fn catalogue_record(&self, reference: &Reference) -> Option<Link<'_>> {
        let template = self.site.homepage.as_ref()?;
        let address = template.replace("{reference}", &encoded(reference).to_string());
        Some(web_page(Id::Made(address), PHRASES.language_map("catalogue_record")))
    }

    /// A level of the hierarchy of references, or its top.
    pub(super) fn level_link(&self, level: Option<&Reference>) -> Link<'_> {
        let address = self.addresses.collection(level).to_string();
        Link::new(Id::Made(address), "Collection").labelled(self.level_label(level))
    }

    pub(super) fn level_label(&self, level: Option<&Reference>) -> Text<'_> {
        let top = || {
            Text::unless_empty(&self.site.title)
                .unwrap_or(PHRASES.language_map("everything").into())
        };
        level.map_or_else(top, Text::plain)
    }
}

pub(super) fn web_page<'a>(id: Id<'a>, label: &'a LanguageMap) -> Link<'a> {
    Link::new(id, "Text").labelled(label).of_format("text/html")
}
