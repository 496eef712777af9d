//! The released names of `fonds::iiif::presentation`.

use std::num::NonZeroU32;

use serde_json::{Map, Value};

#[doc(hidden)]
pub use crate::iiif::presentation::canvas::CanvasResource as Layer;
#[doc(hidden)]
pub use crate::iiif::presentation::collection::CollectionLevel as Level;
#[doc(hidden)]
pub use crate::iiif::presentation::config::PresentationConfig as Setting;
#[doc(hidden)]
pub use crate::iiif::presentation::hierarchy::HierarchyChild as Child;
#[doc(hidden)]
pub use crate::iiif::presentation::json_ld::PRESENTATION_CONTEXT as PRESENTATION;
#[doc(hidden)]
pub use crate::iiif::presentation::paged_document::PagedDocument as Document;
#[doc(hidden)]
pub use crate::iiif::presentation::part_splitter::PartSplitter as Cutter;
use crate::{
    access::View,
    config::Site,
    iiif::{
        CanvasId, SiteUrl, UrlBuilder,
        presentation::{
            CanvasResource, CollectionLevel, Hierarchy, ManifestWriter, PagedDocument, Part, Parts,
            Presenter, RangeWriter, entry_label, entry_rights, hierarchy::HierarchyChild,
        },
    },
    model::{Entry, ImageId, LanguageMap, Position, Record, Reference, Size, plan::Leaf},
};

#[deprecated]
#[doc(hidden)]
pub fn label(view: &View, entry: &Entry) -> LanguageMap {
    entry_label(view, entry, None)
}

#[deprecated]
#[doc(hidden)]
pub fn rights<'a>(view: &'a View, site: &'a Site, entry: &Entry) -> Option<&'a str> {
    entry_rights(view, site, entry)
}

impl CanvasResource {
    #[deprecated]
    #[doc(hidden)]
    pub fn address(self, urls: &UrlBuilder, id: CanvasId) -> SiteUrl<'_> {
        self.url(urls, id)
    }
}

impl CollectionLevel<'_> {
    #[deprecated]
    #[doc(hidden)]
    pub fn listed(&self, limit: u64) -> &[HierarchyChild] {
        self.listed_children(limit)
    }
}

impl Hierarchy {
    #[deprecated]
    #[doc(hidden)]
    pub fn below(&self, level: Option<&Reference>) -> &[HierarchyChild] {
        self.children(level)
    }
}

impl ManifestWriter<'_> {
    #[deprecated]
    #[doc(hidden)]
    pub fn canvas(&mut self, out: &mut Vec<u8>, record: &Record) {
        self.write_canvas(out, record, &Default::default());
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn structures(&mut self, out: &mut Vec<u8>) {
        self.start_structures(out);
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn range(&mut self, out: &mut Vec<u8>, entry: &Entry) {
        self.write_range(out, entry, None);
    }
}

impl PagedDocument<'_> {
    #[deprecated]
    #[doc(hidden)]
    pub fn page_alone(&self, number: NonZeroU32, kind: CanvasResource) -> Option<Vec<u8>> {
        self.standalone_page(number, kind)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn bookmarks_alone(&self, is_wanted: impl Fn(u32) -> bool) -> Vec<(u32, Vec<u8>)> {
        self.standalone_bookmarks(is_wanted)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn image(&self, number: NonZeroU32, page: &Leaf) -> ImageId {
        self.page_image(number, page)
    }
}

impl Parts {
    #[deprecated]
    #[doc(hidden)]
    pub fn holding(&self, position: Position) -> Option<&Part> {
        self.containing(position)
    }
}

impl<'a> Presenter<'a> {
    #[deprecated]
    #[doc(hidden)]
    pub fn still(&self, record: &Record) -> (ImageId, Size) {
        self.view.disclose(record).still()
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn file_alone(
        &self,
        record: &'a Record,
        is_poster: bool,
        kind: CanvasResource,
    ) -> Option<Vec<u8>> {
        self.standalone_file_canvas(record, &Default::default(), is_poster, kind)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn notice_alone(&self, folder: &Entry, kind: CanvasResource) -> Vec<u8> {
        self.standalone_empty_folder_canvas(folder, kind)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn withheld_alone(&self, root: &Record, kind: CanvasResource) -> Vec<u8> {
        self.standalone_withheld_canvas(root, kind)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn file_list_heading(&self, out: &mut Vec<u8>) {
        self.write_file_list_header(out);
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn file_list_rows(
        &self,
        out: &mut Vec<u8>,
        records: &[Record],
        escape_formula: fn(&str) -> String,
    ) {
        self.write_file_list_rows(out, records, escape_formula);
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn imported(&self, manifest: Map<String, Value>) -> Vec<u8> {
        self.imported_manifest(manifest)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn imported_withheld(&self, root: &Record) -> Vec<u8> {
        self.withheld_imported_manifest(root)
    }
}

impl<'a> RangeWriter<'a> {
    #[deprecated]
    #[doc(hidden)]
    pub fn alone(presenter: &'a Presenter<'a>, part: Option<&'a Part>) -> Self {
        Self::standalone(presenter, part)
    }
}
