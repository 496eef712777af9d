//! Every address pattern. An address is a value until it is written, so a manifest of a million
//! files allocates no string for its ids.
//!
//! Nothing is addressed below a document (a Canvas's page is not `/iiif/canvas/{id}/page`),
//! because on a static host no path can be both a file and a folder.

use std::{collections::BTreeSet, fmt, ops::Range};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Serialize, Serializer};

use super::{
    file_name::{
        LONGEST_NAME, {self},
    },
    ids::{CanvasId, RangeId},
};
use crate::{
    access::Level,
    config::{BaseUrl, Flavour},
    model::{Entry, EntryId, ImageId, RawPath, Reference, Size, SurrogateKind},
};

const SEGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const SEGMENTS: &AsciiSet = &SEGMENT.remove(b'/');

/// Makes the addresses of one site.
#[derive(Debug, Clone)]
pub struct Addresses {
    base: BaseUrl,
    /// Asked for in place of the site's own, and so handed on in links to other documents.
    flavour: Option<Flavour>,
    /// Of a static export: the references whose manifest cannot have its usual path.
    displaced: Option<BTreeSet<Reference>>,
}

/// What a search looks through.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Searched<'a> {
    Accession(&'a Reference),
    /// One part of a large accession.
    Part(EntryId),
    /// The pages of one file.
    Document(EntryId),
}

/// The version of the Content Search API.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SearchVersion {
    One,
    Two,
}

/// An absolute address. Write it with `Display` or `Serialize`.
#[derive(Debug, Clone)]
pub struct Address<'a> {
    site: &'a Addresses,
    route: Route<'a>,
}

#[derive(Debug, Clone)]
enum Route<'a> {
    Fixed(&'static str),
    Manifest(&'a Reference),
    Collection(Option<&'a Reference>, Option<Range<u64>>),
    Part(EntryId),
    Document(EntryId),
    Canvas(CanvasId),
    Painting(CanvasId),
    Annotation(CanvasId),
    Range(RangeId),
    FileList(&'a Reference),
    ActivityPage(u64),
    Image(ImageId),
    Picture(ImageId, Size),
    File(&'a Entry, Option<SurrogateKind>),
    Search(&'static str, Searched<'a>, SearchVersion),
    Browse(&'a Reference, Option<EntryId>),
    Probe(EntryId),
    Access(Level),
}

impl Addresses {
    pub fn new(base: BaseUrl) -> Self {
        Self { base, flavour: None, displaced: None }
    }

    /// For a static export, in which the manifests of `displaced` go by another name.
    pub fn exported(base: BaseUrl, displaced: BTreeSet<Reference>) -> Self {
        Self { base, flavour: None, displaced: Some(displaced) }
    }

    /// Adds `?flavour=` to the addresses of manifests and collections.
    pub fn with_flavour(self, flavour: Option<Flavour>) -> Self {
        Self { flavour, ..self }
    }

    pub fn base(&self) -> &BaseUrl {
        &self.base
    }

    pub fn flavour(&self) -> Option<Flavour> {
        self.flavour
    }

    /// Whether plain files answer here, with no search, sign-in or image server behind them.
    pub fn is_static(&self) -> bool {
        self.displaced.is_some()
    }

    fn at<'a>(&'a self, route: Route<'a>) -> Address<'a> {
        Address { site: self, route }
    }

    pub fn home(&self) -> Address<'_> {
        self.at(Route::Fixed("/"))
    }

    pub fn context(&self) -> Address<'_> {
        self.at(Route::Fixed("/iiif/context/born-digital.json"))
    }

    pub fn manifest<'a>(&'a self, reference: &'a Reference) -> Address<'a> {
        self.at(Route::Manifest(reference))
    }

    /// A level of the hierarchy of references; `None` for the top.
    pub fn collection<'a>(&'a self, level: Option<&'a Reference>) -> Address<'a> {
        self.at(Route::Collection(level, None))
    }

    /// Some of the members of a level that has too many to list, counted from 0.
    pub fn section<'a>(&'a self, level: Option<&'a Reference>, of: Range<u64>) -> Address<'a> {
        self.at(Route::Collection(level, Some(of)))
    }

    /// The part of a large accession that starts with this entry.
    pub fn part(&self, first: EntryId) -> Address<'_> {
        self.at(Route::Part(first))
    }

    /// One file as a manifest of its pages.
    pub fn document(&self, id: EntryId) -> Address<'_> {
        self.at(Route::Document(id))
    }

    pub fn canvas(&self, id: impl Into<CanvasId>) -> Address<'_> {
        self.at(Route::Canvas(id.into()))
    }

    /// The annotation page that paints a Canvas.
    pub fn painting(&self, id: CanvasId) -> Address<'_> {
        self.at(Route::Painting(id))
    }

    /// The one annotation on that page.
    pub fn annotation(&self, id: CanvasId) -> Address<'_> {
        self.at(Route::Annotation(id))
    }

    pub fn range(&self, id: impl Into<RangeId>) -> Address<'_> {
        self.at(Route::Range(id.into()))
    }

    pub fn file_list<'a>(&'a self, reference: &'a Reference) -> Address<'a> {
        self.at(Route::FileList(reference))
    }

    pub fn activity(&self) -> Address<'_> {
        self.at(Route::Fixed("/iiif/activity"))
    }

    pub fn activity_page(&self, page: u64) -> Address<'_> {
        self.at(Route::ActivityPage(page))
    }

    /// The base address of an image service.
    pub fn image(&self, id: ImageId) -> Address<'_> {
        self.at(Route::Image(id))
    }

    /// A whole image as a JPEG of exactly this size.
    pub fn picture(&self, id: ImageId, size: Size) -> Address<'_> {
        self.at(Route::Picture(id, size))
    }

    /// The name at its end is only for people and for `curl -O`: the id finds the file.
    pub fn original<'a>(&'a self, entry: &'a Entry) -> Address<'a> {
        self.at(Route::File(entry, None))
    }

    pub fn surrogate<'a>(&'a self, entry: &'a Entry, kind: SurrogateKind) -> Address<'a> {
        self.at(Route::File(entry, Some(kind)))
    }

    /// `/iiif/search/{ref}`, `/iiif/search-part/{id}` or `/iiif/search-document/{id}`, with
    /// `search1` for version 1.
    pub fn search<'a>(&'a self, within: Searched<'a>, version: SearchVersion) -> Address<'a> {
        self.at(Route::Search("search", within, version))
    }

    /// As [`Self::search`], with `autocomplete` for `search`.
    pub fn autocomplete<'a>(&'a self, within: Searched<'a>, version: SearchVersion) -> Address<'a> {
        self.at(Route::Search("autocomplete", within, version))
    }

    pub fn browse<'a>(&'a self, reference: &'a Reference) -> Address<'a> {
        self.at(Route::Browse(reference, None))
    }

    /// The public page of one file or folder.
    pub fn browse_entry<'a>(&'a self, reference: &'a Reference, id: EntryId) -> Address<'a> {
        self.at(Route::Browse(reference, Some(id)))
    }

    pub fn probe(&self, id: EntryId) -> Address<'_> {
        self.at(Route::Probe(id))
    }

    /// Where a person accepts the notice or signs in.
    pub fn access(&self, level: Level) -> Address<'_> {
        self.at(Route::Access(level))
    }

    pub fn token(&self) -> Address<'_> {
        self.at(Route::Fixed("/iiif/auth/token"))
    }

    pub fn logout(&self) -> Address<'_> {
        self.at(Route::Fixed("/iiif/auth/logout"))
    }
}

impl Address<'_> {
    /// Without scheme and host, for links within a page. It starts with the base URL's own path.
    pub fn local(&self) -> String {
        self.to_string().split_off(self.site.base.origin().len())
    }

    /// What follows the base URL and its slash, decoded: where a static export keeps the file.
    pub fn file_path(&self) -> String {
        let path = self.to_string().split_off(self.site.base.as_str().len() + 1);
        percent_encoding::percent_decode_str(&path).decode_utf8_lossy().into_owned()
    }

    fn query(&self, f: &mut fmt::Formatter<'_>, separator: char) -> fmt::Result {
        self.site.flavour.map_or(Ok(()), |flavour| write!(f, "{separator}flavour={flavour}"))
    }
}

impl fmt::Display for Address<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let site = self.site;
        f.write_str(site.base.as_str())?;
        match &self.route {
            Route::Fixed(path) => f.write_str(path),
            Route::Manifest(reference) => match &site.displaced {
                Some(displaced) if displaced.contains(reference) => {
                    write!(f, "/iiif/manifest/{}.json", opaque(reference))
                }
                _ => write!(f, "/iiif/manifest/{}", encoded(reference)).and(self.query(f, '?')),
            },
            Route::Collection(level, section) if site.is_static() => {
                f.write_str("/iiif/collection/")?;
                match level {
                    Some(level) if fits_folders(level) => write!(f, "{}/", encoded(level))?,
                    Some(level) => write!(f, "{}/", opaque(level))?,
                    None => {}
                }
                match section {
                    Some(of) => write!(f, "index-{}-{}.json", of.start + 1, of.end),
                    None => f.write_str("index.json"),
                }
            }
            Route::Collection(level, section) => {
                f.write_str("/iiif/collection")?;
                level.map_or(Ok(()), |level| write!(f, "/{}", encoded(level)))?;
                match section {
                    Some(of) => {
                        write!(f, "?from={}&to={}", of.start + 1, of.end).and(self.query(f, '&'))
                    }
                    None => self.query(f, '?'),
                }
            }
            Route::Part(id) => write!(f, "/iiif/part/{id}").and(self.query(f, '?')),
            Route::Document(id) => write!(f, "/iiif/document/{id}").and(self.query(f, '?')),
            Route::Canvas(id) => write!(f, "/iiif/canvas/{id}"),
            Route::Painting(id) => write!(f, "/iiif/painting/{id}"),
            Route::Annotation(id) => write!(f, "/iiif/annotation/{id}"),
            Route::Range(id) => write!(f, "/iiif/range/{id}"),
            Route::FileList(reference) if site.is_static() => {
                write!(f, "/iiif/file-list/{}.csv", opaque(reference))
            }
            Route::FileList(reference) => write!(f, "/iiif/file-list/{}", encoded(reference)),
            Route::ActivityPage(page) => write!(f, "/iiif/activity/{page}"),
            Route::Image(id) => write!(f, "/iiif/image/{id}"),
            Route::Picture(id, Size { width, height }) => {
                write!(f, "/iiif/image/{id}/full/{width},{height}/0/default.jpg")
            }
            Route::File(entry, kind) => {
                let segment = kind.map_or("original", SurrogateKind::segment);
                let name = file_name::in_address(entry.path.name(), *kind, site.is_static());
                write!(f, "/files/{}/{segment}/{}", entry.id, utf8_percent_encode(&name, SEGMENT))
            }
            Route::Search(service, within, version) => {
                let version = if *version == SearchVersion::One { "1" } else { "" };
                write!(f, "/iiif/{service}{version}")?;
                match within {
                    Searched::Accession(reference) => write!(f, "/{}", encoded(reference)),
                    Searched::Part(id) => write!(f, "-part/{id}"),
                    Searched::Document(id) => write!(f, "-document/{id}"),
                }
            }
            Route::Browse(reference, _) if site.is_static() => {
                write!(f, "/browse/{}.html", opaque(reference))
            }
            Route::Browse(reference, entry) => {
                write!(f, "/browse/{}", encoded(reference))?;
                entry.map_or(Ok(()), |id| write!(f, "?entry={id}"))
            }
            Route::Probe(id) => write!(f, "/iiif/auth/probe/{id}"),
            Route::Access(level) => write!(f, "/iiif/auth/access/{level}"),
        }
    }
}

impl Serialize for Address<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

/// A reference as it stands at the end of an address.
pub fn encoded(reference: &Reference) -> impl fmt::Display + '_ {
    utf8_percent_encode(reference.as_str(), SEGMENTS)
}

/// Whether each segment can name a folder on a static host, beside the `index.json` in it.
pub fn fits_folders(reference: &Reference) -> bool {
    reference.segments().all(|segment| {
        let is_ours = segment.starts_with("index") && segment.contains('.');
        segment.len() <= LONGEST_NAME && !is_ours && file_name::is_inert(segment)
    })
}

/// A name for a reference that fits any file system and nests in no other.
fn opaque(reference: &Reference) -> EntryId {
    EntryId::new(reference, &RawPath::root())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::EntryKind;

    fn base() -> BaseUrl {
        "https://example.org/archive".parse().unwrap()
    }

    #[test]
    fn a_reference_keeps_its_slashes_and_nothing_else_that_has_a_meaning() {
        let (site, reference) = (Addresses::new(base()), "PP/50% é?#+".parse().unwrap());
        let address = site.manifest(&reference);
        assert_eq!(address.local(), "/archive/iiif/manifest/PP/50%25%20%C3%A9%3F%23%2B");
        assert_eq!(address.file_path(), "iiif/manifest/PP/50% é?#+");
    }

    #[test]
    fn a_flavour_is_handed_on_to_documents_but_changes_no_canvas_id() {
        let (site, id) =
            (Addresses::new(base()).with_flavour(Some(Flavour::Core)), EntryId([0; 16]));
        assert!(site.section(None, 0..9).to_string().ends_with("?from=1&to=9&flavour=core"));
        assert!(site.canvas(id).to_string().ends_with(&format!("/canvas/{id}")));
    }

    #[test]
    fn in_an_export_no_path_is_both_a_file_and_a_folder() {
        let references: [Reference; 3] =
            ["PP", "PP/1", "PP/index.json"].map(|r| r.parse().unwrap());
        let site = Addresses::exported(base(), references[1..].iter().cloned().collect());
        let entry = Entry::new(EntryId([1; 16]), 1, "a".into(), EntryKind::File);
        let mut paths = vec![site.collection(None), site.original(&entry)];
        for level in &references {
            paths.extend([site.manifest(level), site.collection(Some(level)), site.browse(level)]);
        }
        let paths: Vec<_> = paths.iter().map(Address::file_path).collect();
        for path in &paths {
            assert!(!paths.iter().any(|other| other.starts_with(&format!("{path}/"))), "{path}");
        }
    }
}
