//! The property and behavior names that Presentation 3 defines.

/// The properties of a Manifest, Canvas or Range.
pub(in crate::iiif) const CORE_PROPERTIES: [&str; 31] = [
    "@context",
    "id",
    "type",
    "label",
    "metadata",
    "summary",
    "requiredStatement",
    "rights",
    "navDate",
    "navPlace",
    "provider",
    "thumbnail",
    "placeholderCanvas",
    "accompanyingCanvas",
    "height",
    "width",
    "duration",
    "viewingDirection",
    "behavior",
    "homepage",
    "rendering",
    "service",
    "services",
    "seeAlso",
    "partOf",
    "start",
    "supplementary",
    "items",
    "structures",
    "annotations",
    "logo",
];

/// The properties of annotations and their content.
pub(super) const ANNOTATION_PROPERTIES: [&str; 11] = [
    "motivation",
    "body",
    "target",
    "format",
    "profile",
    "language",
    "value",
    "source",
    "selector",
    "purpose",
    "timeMode",
];

/// The properties whose value is always an array.
pub(super) const LIST_PROPERTIES: [&str; 14] = [
    "metadata",
    "provider",
    "thumbnail",
    "behavior",
    "homepage",
    "logo",
    "rendering",
    "service",
    "services",
    "seeAlso",
    "partOf",
    "items",
    "structures",
    "annotations",
];

/// Each behavior, the classes that may have it, and its group. The behaviors in one group are
/// mutually exclusive.
pub(in crate::iiif) const CORE_BEHAVIORS: [(&str, &str, u8); 16] = [
    ("auto-advance", "Manifest Canvas Range", 1),
    ("no-auto-advance", "Manifest Canvas Range", 1),
    ("repeat", "Manifest", 2),
    ("no-repeat", "Manifest", 2),
    ("unordered", "Manifest Range", 3),
    ("individuals", "Manifest Range", 3),
    ("continuous", "Manifest Range", 3),
    ("paged", "Manifest Range", 3),
    ("facing-pages", "Canvas", 3),
    ("non-paged", "Canvas", 3),
    ("multi-part", "", 4),
    ("together", "", 4),
    ("sequence", "Range", 5),
    ("thumbnail-nav", "Range", 5),
    ("no-nav", "Range", 5),
    ("hidden", "", 6),
];
