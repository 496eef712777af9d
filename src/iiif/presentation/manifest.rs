//! The manifest of an accession, or of one part of it, written in two passes over its entries.

use std::collections::BTreeSet;

use serde::Serialize;

use super::{
    Part, Presenter, RangeWriter, Setting,
    canvas::emptiness,
    described::{accession_behaviors, accession_label, layout, row, web_page},
    json,
    profile::Profile,
    resource::{Described, Link, Row, Service, Standalone},
    text::Text,
    walk::{Step, Walk},
};
use crate::{
    access::Level,
    config::Flavour,
    iiif::{Address, PHRASES, SearchVersion, Searched},
    model::{Entry, EntryKind, ImageId, Record, Size, Still, Tally, Timestamp, human_size},
};

/// Call [`Self::canvas`] with each listed record in tree order, then [`Self::structures`], then
/// [`Self::range`] with each of the same entries, then [`Self::finish`]. Between calls, `out`
/// may be sent and emptied.
#[derive(Debug)]
pub struct ManifestWriter<'a> {
    presenter: &'a Presenter<'a>,
    walk: Walk,
    ranges: RangeWriter<'a>,
    seen: Seen<'a>,
    /// Held back, because `core` names the content profiles in a last row.
    metadata: Vec<Row<'a>>,
}

/// What the first pass learns. It is written last, so that it costs no pass of its own.
#[derive(Debug, Default)]
struct Seen<'a> {
    has_canvas: bool,
    profiles: BTreeSet<Profile>,
    /// The best picture so far, and how good it is.
    cover: Option<(u8, Link<'a>)>,
}

#[derive(Debug, Serialize)]
struct Ending<'a> {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    metadata: Vec<Row<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    behavior: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    thumbnail: Vec<Link<'a>>,
}

impl<'a> ManifestWriter<'a> {
    pub fn start(presenter: &'a Presenter<'a>, part: Option<&'a Part>, out: &mut Vec<u8>) -> Self {
        let Presenter { setting, addresses, view, .. } = *presenter;
        let reference = &view.accession.reference;
        let (mut head, searched, holder) = match part {
            None => {
                let head = presenter.accession(addresses.manifest(reference), "Manifest");
                let level = setting.level_link(reference.parent().as_ref());
                (head, Searched::Accession(reference), level)
            }
            Some(part) => {
                let mut head = presenter.accession(addresses.part(part.first), "Manifest");
                head.label = part.label(&accession_label(view)).into();
                let whole = Link::new(addresses.collection(Some(reference)), "Collection");
                (head, Searched::Part(part.first), whole.labelled(accession_label(view)))
            }
        };
        head.service = setting.search_services(searched);
        let metadata = std::mem::take(&mut head.metadata);
        let context = presenter.context();
        json::write(out, &Standalone { context, resource: head, part_of: vec![holder] });
        json::open_items(out);
        let ranges = RangeWriter::embedded(presenter, part);
        Self { presenter, walk: Walk::default(), ranges, seen: Seen::default(), metadata }
    }

    pub fn canvas(&mut self, out: &mut Vec<u8>, record: &Record) {
        let Self { presenter, walk, seen, .. } = self;
        walk.push(&record.entry, |step| seen.notice(presenter, out, step));
        if record.entry.kind == EntryKind::Folder {
            return;
        }
        let (canvas, is_placeholder) = presenter.file_canvas(record);
        seen.write(out, &canvas);
        let is_open = presenter.view.policy.level(record.entry.position) == Level::Open;
        seen.profiles.extend(Profile::simple(canvas.items[0].items[0].body.r#type, true));
        seen.profiles.extend(is_placeholder.then_some(Profile::Placeholder));
        if !is_open && !presenter.addresses.is_static() {
            seen.profiles.insert(Profile::AccessControlled);
        }
        // A manifest's picture is shown in lists, where no notice has been accepted.
        let merit = match record.derivative.still {
            _ if !is_open => 0,
            Still::Card => 2,
            Still::Typeset { .. } => 3,
            Still::Drawn { .. } => 4,
        };
        seen.consider(presenter, merit, || presenter.still(record));
    }

    pub fn structures(&mut self, out: &mut Vec<u8>) {
        let Self { presenter, walk, seen, .. } = self;
        walk.finish(|step| seen.notice(presenter, out, step));
        out.extend(br#"],"structures":["#);
    }

    /// Of a part, the folders above its first entry come first.
    pub fn range(&mut self, out: &mut Vec<u8>, entry: &Entry) {
        self.ranges.push(out, entry);
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.ranges.finish(out);
        let Presenter { setting, view, .. } = *self.presenter;
        let mut ending = Ending {
            metadata: self.metadata,
            behavior: layout(accession_behaviors(view, &setting.site)),
            thumbnail: Vec::from_iter(self.seen.cover.map(|(_, picture)| picture)),
        };
        setting.name_profiles(self.seen.profiles, &mut ending.behavior, &mut ending.metadata);
        json::close_with(out, &ending);
    }
}

impl<'a> Seen<'a> {
    fn write(&mut self, out: &mut Vec<u8>, canvas: &impl Serialize) {
        let mut is_first = !std::mem::replace(&mut self.has_canvas, true);
        json::item(out, &mut is_first, canvas);
    }

    fn notice(&mut self, presenter: &Presenter<'a>, out: &mut Vec<u8>, step: Step<'_>) {
        let Step::Empty(folder) = step else { return };
        self.write(out, &presenter.notice_canvas(folder));
        self.profiles.extend([Profile::SimpleImageApi, Profile::Placeholder]);
        let card = ImageId::Notice(emptiness(folder).1);
        self.consider(presenter, 1, || (card, Size::PAGE));
    }

    fn consider(&mut self, by: &Presenter<'a>, merit: u8, still: impl Fn() -> (ImageId, Size)) {
        if self.cover.as_ref().is_none_or(|(best, _)| merit > *best) {
            let (image, size) = still();
            self.cover = Some((merit, by.thumbnail(image, size)));
        }
    }
}

impl<'a> Presenter<'a> {
    /// What the accession's Manifest, its parts and their Collection all say of it.
    pub(super) fn accession(&self, id: Address<'a>, r#type: &'static str) -> Described<'a> {
        let Self { setting, addresses, view, .. } = *self;
        let (reference, site) = (&view.accession.reference, &setting.site);
        let description = view.description(view.accession.root());
        let mut head = setting.published(id, r#type, accession_label(view));
        head.metadata.push(row("reference", Text::plain(reference).inert()));
        head = head.with(description);

        // Clients show one language of a map, so the counts join each language that was written.
        let mut summary = head.summary.take().map(Text::into_map).unwrap_or_default();
        for (language, values) in &mut summary.0 {
            values.push(extent(&view.tally, PHRASES.best_language(&[language])));
        }
        if summary.is_empty() {
            summary = PHRASES.map_languages(|language| extent(&view.tally, language));
        }
        head.summary = Some(summary.into());

        let time = |seconds: Option<i64>| Timestamp { seconds: seconds?, nanos: 0 }.to_rfc3339();
        head.nav_date = time(view.tally.earliest);
        if let (Some(first), Some(last)) = (&head.nav_date, time(view.tally.latest)) {
            let mut days = vec![&first[..10], &last[..10]];
            days.dedup();
            head.metadata.push(row("file_dates", Text::Plain(days.join(" – "))));
        }
        head.rights = description.and_then(|d| d.rights.as_deref()).or(site.rights.as_deref());
        head.viewing_direction =
            description.and_then(|d| d.viewing_direction).or(site.viewing_direction);
        head.homepage.extend(setting.catalogue_record(reference));
        head.homepage
            .push(web_page(addresses.browse(reference).into(), PHRASES.language_map("browse")));
        if site.file_list {
            let list = Link::new(addresses.file_list(reference), "Dataset");
            head.see_also
                .push(list.labelled(PHRASES.language_map("file_list")).of_format("text/csv"));
        }
        head
    }
}

impl Setting {
    /// As behaviors, after the layout, which some viewers expect first. `core` may have no
    /// behaviors of ours, so it gets a row.
    pub(super) fn name_profiles(
        &self,
        profiles: BTreeSet<Profile>,
        behavior: &mut Vec<&'static str>,
        metadata: &mut Vec<Row<'_>>,
    ) {
        let names: Vec<_> = profiles.into_iter().map(Profile::as_str).collect();
        match self.flavour {
            Flavour::Core if names.is_empty() => {}
            Flavour::Core => {
                metadata.push(row("content_profiles", Text::Plain(names.join(", "))));
            }
            _ => behavior.extend(names),
        }
    }

    /// Version 1 is there because Mirador and Universal Viewer know no other.
    pub(super) fn search_services<'a>(&'a self, within: Searched<'a>) -> Vec<Service<'a>> {
        let addresses = &self.addresses;
        if addresses.is_static() {
            return Vec::new();
        }
        let current = |id, r#type, service| Service::Current { id, r#type, profile: None, service };
        let terms = addresses.autocomplete(within, SearchVersion::Two);
        let terms = current(terms, "AutoCompleteService2", Vec::new());
        let older_terms = Service::Older {
            id: addresses.autocomplete(within, SearchVersion::One),
            r#type: "AutoCompleteService1",
            profile: "http://iiif.io/api/search/1/autocomplete",
            service: Vec::new(),
        };
        let older = Service::Older {
            id: addresses.search(within, SearchVersion::One),
            r#type: "SearchService1",
            profile: "http://iiif.io/api/search/1/search",
            service: vec![older_terms],
        };
        let search = addresses.search(within, SearchVersion::Two);
        vec![current(search, "SearchService2", vec![terms]), older]
    }
}

/// "12 files and 3 folders (1.5 MB)".
pub fn extent(tally: &Tally, language: &str) -> String {
    let files = PHRASES.format_count("files", language, tally.files);
    let folders = PHRASES.format_count("folders", language, tally.folders);
    let phrase = if tally.folders == 0 { "extent" } else { "extent_with_folders" };
    let size = human_size(tally.bytes);
    PHRASES.format(phrase, language, &[("files", &files), ("folders", &folders), ("size", &size)])
}
