//! One file as a manifest of its pages, with its bookmarks as Ranges.

use std::{
    collections::{BTreeMap, BTreeSet},
    num::NonZeroU32,
};

use serde::Serialize;

use super::{
    Layer, Presenter,
    described::{entry_label, inherited, web_page},
    json,
    profile::Profile,
    resource::{Canvas, Described, Holding, Link, Standalone},
    text::Text,
};
use crate::{
    access::Permit,
    config::Flavour,
    iiif::{CanvasId, PHRASES, RangeId, Searched},
    model::{
        Behavior, Entry, ImageId, Still,
        plan::{Bookmark, Leaf, Outline},
    },
};

/// The pages of the file that a [`Permit`] is for.
#[derive(Debug)]
pub struct Document<'a> {
    presenter: &'a Presenter<'a>,
    permit: &'a Permit,
    outline: &'a Outline,
}

#[derive(Debug, Serialize)]
struct Manifest<'a> {
    #[serde(flatten)]
    pages: Holding<'a, Canvas<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    structures: Option<[Section<'a>; 1]>,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
enum Item<'a> {
    Page(Box<Link<'a>>),
    Section(Box<Section<'a>>),
}

/// A bookmark's Range.
#[derive(Debug, Serialize)]
#[serde(transparent)]
struct Section<'a> {
    #[serde(skip)]
    number: u32,
    range: Holding<'a, Item<'a>>,
}

/// Numbers the bookmarks as it passes them.
struct Contents {
    passed: u32,
    /// For each page that bookmarks lead to, the number of the last that does.
    starts: BTreeMap<u32, u32>,
}

impl<'a> Document<'a> {
    pub fn new(presenter: &'a Presenter<'a>, permit: &'a Permit, outline: &'a Outline) -> Self {
        Self { presenter, permit, outline }
    }

    fn entry(&self) -> &'a Entry {
        &self.permit.record().entry
    }

    /// `None` for a file with no page.
    pub fn manifest(&self) -> Option<Vec<u8>> {
        let Presenter { setting, addresses, view, .. } = *self.presenter;
        let (entry, description) = (self.entry(), view.description(self.entry().id));
        let items: Vec<_> = (1..).map_while(|page| self.page(NonZeroU32::new(page)?)).collect();
        let id = addresses.document(entry.id);
        let mut head =
            setting.published(id, "Manifest", entry_label(view, entry)).with(description);
        let count = |language: &str| PHRASES.format_count("pages", language, items.len() as u64);
        head.summary = head.summary.or_else(|| Some(PHRASES.map_languages(count).into()));
        head.metadata.extend(self.presenter.file_rows(self.permit.record()));
        head.rights = self.presenter.rights(entry);
        head.nav_date = entry.modified().and_then(|time| time.to_rfc3339());
        head.thumbnail.clone_from(&items.first()?.described.thumbnail);
        head.rendering =
            self.presenter.renderings(self.permit.record(), setting.flavour == Flavour::Viewer);
        head.service = setting.search_services(Searched::Document(entry.id));
        let page = addresses.browse_entry(&view.accession.reference, entry.id);
        head.homepage.push(web_page(page.into(), PHRASES.language_map("browse")));

        let direction = inherited(view, entry, |description| description.viewing_direction);
        head.viewing_direction = direction.or(setting.site.viewing_direction);
        head.behavior.push(Behavior::Individuals.as_str());
        let guarded = self.presenter.probe(entry).map(|_| Profile::AccessControlled);
        let profiles = BTreeSet::from_iter(guarded.into_iter().chain([Profile::SimpleImageApi]));
        setting.name_profiles(profiles, &mut head.behavior, &mut head.metadata);

        let pages = Holding { described: head, items };
        let resource = Manifest { pages, structures: self.contents().map(|range| [range]) };
        let part_of = vec![self.presenter.manifest_link()];
        Some(json::bytes(&Standalone { context: self.presenter.context(), resource, part_of }))
    }

    pub fn page_alone(&self, number: NonZeroU32, layer: Layer) -> Option<Vec<u8>> {
        Some(self.presenter.alone(self.page(number)?, layer, self.link()))
    }

    /// The Range of each bookmark whose number is `wanted`, by itself.
    pub fn bookmarks_alone(&self, wanted: impl Fn(u32) -> bool) -> Vec<(u32, Vec<u8>)> {
        let (contents, mut found) = (self.contents(), Vec::new());
        let mut pending = Vec::from_iter(&contents);
        while let Some(Section { number, range }) = pending.pop() {
            if wanted(*number) {
                let (context, part_of) = (self.presenter.context(), vec![self.link()]);
                found.push((
                    *number,
                    json::bytes(&Standalone { context, resource: range, part_of }),
                ));
            }
            pending.extend(range.items.iter().filter_map(|item| match item {
                Item::Section(inner) => Some(&**inner),
                Item::Page(_) => None,
            }));
        }
        found
    }

    /// In an export the first page uses the file's own tiles, so that they are not written twice.
    pub fn image(&self, number: NonZeroU32, leaf: &Leaf) -> ImageId {
        let (id, derivative) = (self.entry().id, &self.permit.record().derivative);
        let first =
            derivative.pages.map(|pages| Still::Drawn { pixels: pages.pixels, size: leaf.size });
        let is_shared = self.presenter.addresses.is_static() && number.get() == 1;
        if is_shared && first == Some(derivative.still) {
            ImageId::File(id)
        } else {
            ImageId::Page(id, number)
        }
    }

    fn link(&self) -> Link<'a> {
        let address = self.presenter.addresses.document(self.entry().id);
        Link::new(address, "Manifest").labelled(entry_label(self.presenter.view, self.entry()))
    }

    fn page(&self, number: NonZeroU32) -> Option<Canvas<'a>> {
        let (entry, leaf) = (self.entry(), self.outline.pages.get(number.get() as usize - 1)?);
        let own = leaf.label.as_ref().filter(|label| !label.trim().is_empty());
        let label = own.map_or_else(|| Text::plain(number), Text::plain);
        let image = (self.image(number, leaf), leaf.size);
        Some(self.presenter.image_canvas(CanvasId::Page(entry.id, number), label, image, entry))
    }

    fn contents(&self) -> Option<Section<'a>> {
        let (mut starts, mut number) = (BTreeMap::new(), 0);
        let mut pending: Vec<_> = self.outline.bookmarks.iter().rev().collect();
        while let Some(bookmark) = pending.pop() {
            number += 1;
            starts.extend(self.target(bookmark).map(|page| (page, number)));
            pending.extend(bookmark.children.iter().rev());
        }
        let mut contents = Contents { passed: 0, starts };
        self.range(
            PHRASES.language_map("contents").into(),
            None,
            &self.outline.bookmarks,
            &mut contents,
        )
    }

    fn target(&self, bookmark: &Bookmark) -> Option<u32> {
        bookmark.page.filter(|&page| (1..=self.outline.pages.len()).contains(&(page as usize)))
    }

    /// A bookmark holds its page and those up to the next bookmark's. Of several on one page only
    /// the last runs on, so no outline can make a manifest of bookmarks times pages. One that
    /// leads nowhere has no Range.
    fn range(
        &self,
        label: Text<'a>,
        first: Option<u32>,
        children: &[Bookmark],
        contents: &mut Contents,
    ) -> Option<Section<'a>> {
        let (addresses, id, number) = (self.presenter.addresses, self.entry().id, contents.passed);
        let pages = first.map(|first| {
            let next = contents.starts.range(first + 1..).next().map(|(&page, _)| page);
            let end = next.unwrap_or(self.outline.pages.len() as u32 + 1);
            first..if contents.starts.get(&first) == Some(&number) { end } else { first + 1 }
        });
        let canvas = |page| Link::new(addresses.canvas(CanvasId::Page(id, page)), "Canvas");
        let pages = pages.into_iter().flatten().filter_map(NonZeroU32::new);
        let mut items: Vec<_> = pages.map(|page| Item::Page(Box::new(canvas(page)))).collect();
        for child in children {
            contents.passed += 1;
            let range = self.range(
                Text::plain(&child.title),
                self.target(child),
                &child.children,
                contents,
            );
            items.extend(range.map(|range| Item::Section(Box::new(range))));
        }
        let described =
            Described::new(addresses.range(RangeId::Bookmark(id, number)), "Range", label);
        (!items.is_empty()).then_some(Section { number, range: Holding { described, items } })
    }
}
