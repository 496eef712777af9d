//! One constructor for each kind of URL.

use std::{collections::BTreeSet, ops::Range};

use super::{
    ids::{CanvasId, RangeId},
    search_service::{SearchTarget, SearchVersion},
    site_url::{SiteUrl, UrlOptions, UrlPattern},
};
use crate::{
    access::Level,
    config::{BaseUrl, Flavour},
    model::{Entry, EntryId, ImageId, RawPath, Reference, Size, SurrogateKind},
};

/// Builds the URLs of one site.
#[derive(Debug, Clone)]
pub struct UrlBuilder {
    options: UrlOptions,
}

impl UrlBuilder {
    pub fn new(base: BaseUrl) -> Self {
        Self { options: UrlOptions { base, flavour: None, displaced: None } }
    }

    /// For a static export, in which the manifests of `displaced` cannot have their usual paths.
    pub(crate) fn for_export(base: BaseUrl, displaced: BTreeSet<Reference>) -> Self {
        Self { options: UrlOptions { base, flavour: None, displaced: Some(displaced) } }
    }

    /// Adds `?flavour=` to the URLs of manifests and collections.
    pub fn with_flavour(self, flavour: Option<Flavour>) -> Self {
        Self { options: UrlOptions { flavour, ..self.options } }
    }

    pub fn base(&self) -> &BaseUrl {
        &self.options.base
    }

    pub fn flavour(&self) -> Option<Flavour> {
        self.options.flavour
    }

    /// Whether the site is a static export, which has no search, sign-in or image server.
    pub fn is_static(&self) -> bool {
        self.options.is_static()
    }

    fn url<'a>(&'a self, pattern: UrlPattern<'a>) -> SiteUrl<'a> {
        SiteUrl::new(&self.options, pattern)
    }

    pub fn home(&self) -> SiteUrl<'_> {
        self.url(UrlPattern::Fixed("/"))
    }

    pub fn context(&self) -> SiteUrl<'_> {
        self.url(UrlPattern::Fixed("/iiif/context/born-digital.json"))
    }

    pub fn manifest<'a>(&'a self, reference: &'a Reference) -> SiteUrl<'a> {
        self.url(UrlPattern::Manifest(reference))
    }

    /// A level of the hierarchy of references; `None` for the top.
    pub fn collection<'a>(&'a self, level: Option<&'a Reference>) -> SiteUrl<'a> {
        self.url(UrlPattern::Collection(level, None))
    }

    /// A section of a level that has too many members to list. `members` counts from 0.
    pub(crate) fn collection_section<'a>(
        &'a self,
        level: Option<&'a Reference>,
        members: Range<u64>,
    ) -> SiteUrl<'a> {
        self.url(UrlPattern::Collection(level, Some(members)))
    }

    /// The part of a large accession that starts with this entry.
    pub fn part(&self, first: EntryId) -> SiteUrl<'_> {
        self.url(UrlPattern::Part(first))
    }

    /// What is inside a container: a Manifest, or the Collection of its parts.
    pub(crate) fn container(&self, id: EntryId) -> SiteUrl<'_> {
        self.url(UrlPattern::Container(id))
    }

    /// One file as a manifest of its pages.
    pub fn document(&self, id: EntryId) -> SiteUrl<'_> {
        self.url(UrlPattern::Document(id))
    }

    pub fn canvas(&self, id: impl Into<CanvasId>) -> SiteUrl<'_> {
        self.url(UrlPattern::Canvas(id.into()))
    }

    /// The annotation page that paints a Canvas.
    pub fn painting(&self, id: CanvasId) -> SiteUrl<'_> {
        self.url(UrlPattern::Painting(id))
    }

    /// The one annotation on that page.
    pub fn annotation(&self, id: CanvasId) -> SiteUrl<'_> {
        self.url(UrlPattern::Annotation(id))
    }

    /// The annotation page with the text that OCR found on a Canvas.
    pub(crate) fn text_annotations(&self, id: CanvasId) -> SiteUrl<'_> {
        self.url(UrlPattern::TextAnnotations(id))
    }

    pub fn range(&self, id: impl Into<RangeId>) -> SiteUrl<'_> {
        self.url(UrlPattern::Range(id.into()))
    }

    pub fn file_list<'a>(&'a self, reference: &'a Reference) -> SiteUrl<'a> {
        self.url(UrlPattern::FileList(reference))
    }

    pub fn activity(&self) -> SiteUrl<'_> {
        self.url(UrlPattern::Fixed("/iiif/activity"))
    }

    pub fn activity_page(&self, page: u64) -> SiteUrl<'_> {
        self.url(UrlPattern::ActivityPage(page))
    }

    /// The base URL of an image service.
    pub(crate) fn image_service(&self, id: ImageId) -> SiteUrl<'_> {
        self.url(UrlPattern::ImageService(id))
    }

    /// A whole image as a JPEG of exactly this size.
    pub(crate) fn full_image(&self, id: ImageId, size: Size) -> SiteUrl<'_> {
        self.url(UrlPattern::FullImage(id, size))
    }

    /// The file name at the end is only for people and `curl -O`: the id identifies the file.
    pub fn original<'a>(&'a self, entry: &'a Entry) -> SiteUrl<'a> {
        self.original_by_id(entry.id, &entry.path)
    }

    /// As [`Self::original`], for a caller that does not hold the whole entry.
    pub(crate) fn original_by_id<'a>(&'a self, id: EntryId, path: &'a RawPath) -> SiteUrl<'a> {
        self.url(UrlPattern::File(id, path, None))
    }

    pub fn surrogate<'a>(&'a self, entry: &'a Entry, kind: SurrogateKind) -> SiteUrl<'a> {
        self.url(UrlPattern::File(entry.id, &entry.path, Some(kind)))
    }

    /// `/iiif/search/{ref}`, `/iiif/search-part/{id}` or `/iiif/search-document/{id}`, with
    /// `search1` for version 1.
    pub fn search<'a>(&'a self, target: SearchTarget<'a>, version: SearchVersion) -> SiteUrl<'a> {
        self.url(UrlPattern::Search("search", target, version))
    }

    /// As [`Self::search`], with `autocomplete` for `search`.
    pub fn autocomplete<'a>(
        &'a self,
        target: SearchTarget<'a>,
        version: SearchVersion,
    ) -> SiteUrl<'a> {
        self.url(UrlPattern::Search("autocomplete", target, version))
    }

    pub fn browse<'a>(&'a self, reference: &'a Reference) -> SiteUrl<'a> {
        self.url(UrlPattern::Browse(reference, None))
    }

    /// The public page of one file or folder.
    pub fn browse_entry<'a>(&'a self, reference: &'a Reference, id: EntryId) -> SiteUrl<'a> {
        self.url(UrlPattern::Browse(reference, Some(id)))
    }

    pub fn probe(&self, id: EntryId) -> SiteUrl<'_> {
        self.url(UrlPattern::Probe(id))
    }

    /// Where a person accepts the notice or signs in.
    pub fn access(&self, level: Level) -> SiteUrl<'_> {
        self.url(UrlPattern::Access(level))
    }

    pub fn token(&self) -> SiteUrl<'_> {
        self.url(UrlPattern::Fixed("/iiif/auth/token"))
    }

    pub fn logout(&self) -> SiteUrl<'_> {
        self.url(UrlPattern::Fixed("/iiif/auth/logout"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::EntryKind;

    fn base() -> BaseUrl {
        "https://example.org/archive".parse().unwrap()
    }

    #[test]
    fn a_reference_is_percent_encoded_except_for_its_slashes() {
        let urls = UrlBuilder::new(base());
        let reference = "PP/50% é?#+".parse().unwrap();
        let url = urls.manifest(&reference);
        assert_eq!(url.path_and_query(), "/archive/iiif/manifest/PP/50%25%20%C3%A9%3F%23%2B");
        assert_eq!(url.file_path(), "iiif/manifest/PP/50% é?#+");
    }

    #[test]
    fn a_flavour_is_added_to_document_urls_but_not_to_canvas_ids() {
        let urls = UrlBuilder::new(base()).with_flavour(Some(Flavour::Core));
        let id = EntryId([0; 16]);
        assert!(
            urls.collection_section(None, 0..9).to_string().ends_with("?from=1&to=9&flavour=core")
        );
        assert!(urls.canvas(id).to_string().ends_with(&format!("/canvas/{id}")));
    }

    #[test]
    fn in_an_export_no_path_is_both_a_file_and_a_folder() {
        let references: [Reference; 3] =
            ["PP", "PP/1", "PP/index.json"].map(|r| r.parse().unwrap());
        let urls = UrlBuilder::for_export(base(), references[1..].iter().cloned().collect());
        let entry = Entry::new(EntryId([1; 16]), 1, "a".into(), EntryKind::File);
        let mut paths = vec![urls.collection(None), urls.original(&entry)];
        for level in &references {
            paths.extend([urls.manifest(level), urls.collection(Some(level)), urls.browse(level)]);
        }
        let paths: Vec<_> = paths.iter().map(SiteUrl::file_path).collect();
        for path in &paths {
            assert!(!paths.iter().any(|other| other.starts_with(&format!("{path}/"))), "{path}");
        }
    }
}
