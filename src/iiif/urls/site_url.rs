//! Every URL pattern of the site, and how each is written.
//!
//! No URL lies below a document's (a Canvas's annotation page is not `/iiif/canvas/{id}/page`),
//! because on a static host no path can be both a file and a folder.

use std::{collections::BTreeSet, fmt, ops::Range};

use serde::{Serialize, Serializer};

use super::{
    encoding::{encode_reference, encode_segment, is_safe_folder_path, opaque_name},
    file_name,
    ids::{CanvasId, RangeId},
    search_service::{SearchTarget, SearchVersion},
};
use crate::{
    access::Level,
    config::{BaseUrl, Flavour},
    model::{EntryId, ImageId, RawPath, Reference, Size, SurrogateKind},
};

/// An absolute URL on this site. It is only formatted by `Display` or `Serialize`, so a manifest
/// of a million files allocates no strings for its ids.
#[derive(Debug, Clone)]
pub struct SiteUrl<'a> {
    options: &'a UrlOptions,
    pattern: UrlPattern<'a>,
}

/// What all URLs of one site depend on.
#[derive(Debug, Clone)]
pub(super) struct UrlOptions {
    pub base: BaseUrl,
    /// The flavour that the request named, which links to other documents must repeat.
    pub flavour: Option<Flavour>,
    /// `Some` in a static export: the references whose manifest cannot have its usual path.
    pub displaced: Option<BTreeSet<Reference>>,
}

#[derive(Debug, Clone)]
pub(super) enum UrlPattern<'a> {
    Fixed(&'static str),
    Manifest(&'a Reference),
    Collection(Option<&'a Reference>, Option<Range<u64>>),
    Part(EntryId),
    Container(EntryId),
    Document(EntryId),
    Canvas(CanvasId),
    Painting(CanvasId),
    TextAnnotations(CanvasId),
    Annotation(CanvasId),
    Range(RangeId),
    FileList(&'a Reference),
    ActivityPage(u64),
    ImageService(ImageId),
    FullImage(ImageId, Size),
    File(EntryId, &'a RawPath, Option<SurrogateKind>),
    Search(&'static str, SearchTarget<'a>, SearchVersion),
    Browse(&'a Reference, Option<EntryId>),
    Probe(EntryId),
    Access(Level),
}

impl UrlOptions {
    pub fn is_static(&self) -> bool {
        self.displaced.is_some()
    }
}

impl<'a> SiteUrl<'a> {
    pub(super) fn new(options: &'a UrlOptions, pattern: UrlPattern<'a>) -> Self {
        Self { options, pattern }
    }

    /// The URL without scheme and host, for links in pages. It starts with the base URL's path.
    pub(crate) fn path_and_query(&self) -> String {
        self.to_string().split_off(self.options.base.origin().len())
    }

    /// The file's path in a static export: what follows the base URL and its slash, decoded.
    pub fn file_path(&self) -> String {
        let path = self.to_string().split_off(self.options.base.as_str().len() + 1);
        percent_encoding::percent_decode_str(&path).decode_utf8_lossy().into_owned()
    }

    fn write_flavour(&self, f: &mut fmt::Formatter<'_>, separator: char) -> fmt::Result {
        self.options.flavour.map_or(Ok(()), |flavour| write!(f, "{separator}flavour={flavour}"))
    }
}

impl fmt::Display for SiteUrl<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = self.options;
        f.write_str(options.base.as_str())?;
        match &self.pattern {
            UrlPattern::Fixed(path) => f.write_str(path),
            UrlPattern::Manifest(reference) => match &options.displaced {
                Some(displaced) if displaced.contains(reference) => {
                    write!(f, "/iiif/manifest/{}.json", opaque_name(reference))
                }
                _ => write!(f, "/iiif/manifest/{}", encode_reference(reference))
                    .and(self.write_flavour(f, '?')),
            },
            UrlPattern::Collection(level, section) if options.is_static() => {
                f.write_str("/iiif/collection/")?;
                match level {
                    Some(level) if is_safe_folder_path(level) => {
                        write!(f, "{}/", encode_reference(level))?
                    }
                    Some(level) => write!(f, "{}/", opaque_name(level))?,
                    None => {}
                }
                match section {
                    Some(members) => write!(f, "index-{}-{}.json", members.start + 1, members.end),
                    None => f.write_str("index.json"),
                }
            }
            UrlPattern::Collection(level, section) => {
                f.write_str("/iiif/collection")?;
                level.map_or(Ok(()), |level| write!(f, "/{}", encode_reference(level)))?;
                match section {
                    Some(members) => write!(f, "?from={}&to={}", members.start + 1, members.end)
                        .and(self.write_flavour(f, '&')),
                    None => self.write_flavour(f, '?'),
                }
            }
            UrlPattern::Part(id) => write!(f, "/iiif/part/{id}").and(self.write_flavour(f, '?')),
            UrlPattern::Container(id) => {
                write!(f, "/iiif/container/{id}").and(self.write_flavour(f, '?'))
            }
            UrlPattern::Document(id) => {
                write!(f, "/iiif/document/{id}").and(self.write_flavour(f, '?'))
            }
            UrlPattern::Canvas(id) => write!(f, "/iiif/canvas/{id}"),
            UrlPattern::Painting(id) => write!(f, "/iiif/painting/{id}"),
            UrlPattern::TextAnnotations(id) => write!(f, "/iiif/text/{id}"),
            UrlPattern::Annotation(id) => write!(f, "/iiif/annotation/{id}"),
            UrlPattern::Range(id) => write!(f, "/iiif/range/{id}"),
            UrlPattern::FileList(reference) if options.is_static() => {
                write!(f, "/iiif/file-list/{}.csv", opaque_name(reference))
            }
            UrlPattern::FileList(reference) => {
                write!(f, "/iiif/file-list/{}", encode_reference(reference))
            }
            UrlPattern::ActivityPage(page) => write!(f, "/iiif/activity/{page}"),
            UrlPattern::ImageService(id) => write!(f, "/iiif/image/{id}"),
            UrlPattern::FullImage(id, Size { width, height }) => {
                write!(f, "/iiif/image/{id}/full/{width},{height}/0/default.jpg")
            }
            UrlPattern::File(id, path, kind) => {
                let segment = kind.map_or("original", SurrogateKind::segment);
                let name = file_name::for_url(path.name(), *kind, options.is_static());
                write!(f, "/files/{id}/{segment}/{}", encode_segment(&name))
            }
            UrlPattern::Search(service, target, version) => {
                let version = if *version == SearchVersion::One { "1" } else { "" };
                write!(f, "/iiif/{service}{version}")?;
                match target {
                    SearchTarget::Accession(reference) => {
                        write!(f, "/{}", encode_reference(reference))
                    }
                    SearchTarget::Part(id) => write!(f, "-part/{id}"),
                    SearchTarget::Document(id) => write!(f, "-document/{id}"),
                }
            }
            UrlPattern::Browse(reference, _) if options.is_static() => {
                write!(f, "/browse/{}.html", opaque_name(reference))
            }
            UrlPattern::Browse(reference, entry) => {
                write!(f, "/browse/{}", encode_reference(reference))?;
                entry.map_or(Ok(()), |id| write!(f, "?entry={id}"))
            }
            UrlPattern::Probe(id) => write!(f, "/iiif/auth/probe/{id}"),
            UrlPattern::Access(level) => write!(f, "/iiif/auth/access/{level}"),
        }
    }
}

impl Serialize for SiteUrl<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
