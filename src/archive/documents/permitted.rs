//! A document before and after its access check.

use std::{num::NonZeroU32, ops::Range, sync::Arc};

use chrono::Utc;

use super::ManifestTree;
use crate::{
    access::{CallerViewpoint, Permit, View, Viewpoint},
    config::Flavour,
    iiif::{
        CanvasId, RangeId,
        presentation::{CanvasResource, Part, PresentationConfig},
    },
    model::{EntryId, Record, Reference},
};

/// A document, as its address names it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum DocumentId {
    /// The JSON-LD context of our extension.
    Context,
    Manifest(Reference),
    Part(EntryId),
    /// What is inside a container.
    Container(EntryId),
    /// The manifest of one file's pages.
    Document(EntryId),
    Canvas(CanvasId, CanvasResource),
    Range(RangeId),
    FileList(Reference),
    /// The collection of a reference prefix or of the whole site, or one section of it.
    Collection(Option<Reference>, Option<Range<u64>>),
    /// The activity stream, or one of its pages.
    Activity(Option<u64>),
}

/// A document that its caller may have. It is not built yet.
#[derive(Debug, Clone)]
pub struct PermittedDocument {
    /// The cache key, and the source of the ETag. Equal keys mean equal bytes.
    pub key: DocumentKey,
    /// Whether shared caches may keep it.
    pub is_public: bool,
    pub(super) config: Arc<PresentationConfig>,
    pub(super) content: DocumentContent,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct DocumentKey {
    pub(super) id: DocumentId,
    pub(super) flavour: Option<Flavour>,
    /// The key of the view, or [`site_key`].
    pub(super) state: String,
    pub(super) config_hash: u64,
}

/// What a document is built from.
#[derive(Debug, Clone)]
pub(in crate::archive) enum DocumentContent {
    Context,
    /// For a divided container with no part given, the Collection of its parts.
    Manifest(ManifestTree, Option<Part>),
    FileList(Arc<View>),
    Range(ManifestTree, Arc<Record>, Option<Part>),
    Canvas(ManifestTree, Arc<Record>, CanvasId, CanvasResource),
    Pages(Permit, PagesResource),
    Collection(Option<Reference>, Option<Range<u64>>, CallerViewpoint),
    Activity(Option<u64>),
}

/// A resource in the manifest of one file's pages.
#[derive(Debug, Clone, Copy)]
pub(in crate::archive) enum PagesResource {
    Manifest,
    Page(NonZeroU32, CanvasResource),
    Bookmark(u32),
}

/// Changes whenever what `viewpoint` sees of the whole site could. It includes the date, because
/// restrictions end with a day.
pub(super) fn site_key(
    clock: i64,
    CallerViewpoint { default, previewed }: CallerViewpoint,
) -> String {
    let Viewpoint { audience, drafts } = default;
    format!("{clock}.{audience}.{drafts}.{previewed:?}.{}", Utc::now().date_naive())
}
