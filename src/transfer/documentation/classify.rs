//! Recognises transfer documentation by name and location. It can be anywhere in a source, since a
//! folder may hold any number of transfers and AIPs.

use crate::{
    crawl::typed_path::normalize_name,
    model::{EntryKind, RawPath},
    transfer::{
        layout,
        layout::{DESCRIPTION_FILES, NORMALIZATION_FILE, RIGHTS_FILES, SUBMISSION_FOLDER},
        metadata::MetadataKind,
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DocumentationKind {
    /// The submission documentation folder, which is never public.
    Submission,
    Metadata(MetadataKind),
    /// Another file in a `metadata` folder, which may state rights in a format that is not parsed.
    Unparsed,
    Checksums,
    /// A bag's manifest, or the like: it names the files beside it.
    FileList,
    /// `objects/metadata`, `logs` or `thumbnails`, if a METS file shows them to be an AIP's.
    AipFolder,
}

impl DocumentationKind {
    /// `path` is relative to the top of the source.
    pub fn classify(path: &RawPath, kind: EntryKind) -> Option<Self> {
        let is_named_as = |name: Option<&[u8]>, known: &str| {
            name.is_some_and(|it| it.eq_ignore_ascii_case(known.as_bytes()))
        };
        let mut names = path.segments().rev();
        let name = names.next();
        let parent = names.next();
        match kind {
            EntryKind::Folder if is_named_as(name, SUBMISSION_FOLDER) => Some(Self::Submission),
            EntryKind::Folder => {
                let is_aip = is_named_as(name, "metadata") && is_named_as(parent, "objects")
                    || is_named_as(name, "logs")
                    || is_named_as(name, "thumbnails");
                is_aip.then_some(Self::AipFolder)
            }
            EntryKind::File => {
                let lower = name?.to_ascii_lowercase();
                let is_metadata = is_named_as(parent, "metadata");
                let is_manifest = lower.starts_with(b"manifest-")
                    && lower.ends_with(b".txt")
                    && layout::checksum_file_algorithm(
                        &[b"checksum.", &lower[9..lower.len() - 4]].concat(),
                    )
                    .is_some();
                match metadata_kind(&lower) {
                    Some(kind) => Some(Self::Metadata(kind)),
                    None if is_manifest || lower == NORMALIZATION_FILE.as_bytes() => {
                        Some(Self::FileList)
                    }
                    None if is_metadata && layout::checksum_file_algorithm(&lower).is_some() => {
                        Some(Self::Checksums)
                    }
                    None => {
                        let is_structured = lower.ends_with(b".xml") || lower.ends_with(b".json");
                        let has_rights_name =
                            [&b"rights"[..], b"premis"].iter().any(|word| lower.starts_with(word));
                        (is_metadata && (is_structured || has_rights_name))
                            .then_some(Self::Unparsed)
                    }
                }
            }
            _ => None,
        }
    }
}

/// The top of the transfer that the table or list at `path` belongs to.
pub fn transfer_root(path: &RawPath) -> RawPath {
    // An AIP keeps its transfers' own tables among its objects.
    let is_aip_documentation = |folder: &RawPath| {
        let mut names = folder.segments().rev().map(normalize_name);
        let name = names.next().unwrap_or_default();
        let parent = names.next().unwrap_or_default();
        parent == "objects" && (name == "metadata" || name.eq_ignore_ascii_case(SUBMISSION_FOLDER))
    };
    let folder = path.parent().unwrap_or_default();
    let aip_root = folder
        .ancestors()
        .find(is_aip_documentation)
        .and_then(|documentation| documentation.ancestors().nth(1));
    let metadata_parent = folder.parent().filter(|_| normalize_name(folder.name()) == "metadata");
    aip_root.or(metadata_parent).unwrap_or(folder)
}

/// The kind of metadata file that has this name, if any.
pub fn metadata_kind(name: &[u8]) -> Option<MetadataKind> {
    let is_named_as = |known: &str| name.eq_ignore_ascii_case(known.as_bytes());
    if RIGHTS_FILES.into_iter().any(is_named_as) {
        Some(MetadataKind::Rights)
    } else if layout::is_mets(name) {
        Some(MetadataKind::Mets)
    } else {
        DESCRIPTION_FILES.into_iter().any(is_named_as).then_some(MetadataKind::Descriptions)
    }
}
