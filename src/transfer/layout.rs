//! Detects how a source is packaged. A folder's name alone is not enough evidence, because whatever
//! is taken for packaging is hidden.

use super::{file_tree::FileTree, lookup::PathLookup};
use crate::{
    crawl::typed_path::{PathBase, normalize_name},
    model::{Algorithm, EntryKind, RawPath},
    tabular::{encoding, read_table_bytes},
};

pub const SUBMISSION_FOLDER: &str = "submissionDocumentation";
pub const DESCRIPTION_FILES: [&str; 3] = ["metadata.csv", "metadata.xlsx", "metadata.json"];
pub const RIGHTS_FILES: [&str; 2] = ["rights.csv", "rights.xlsx"];

/// Pairs each original with its manually normalised copies.
pub const NORMALIZATION_FILE: &str = "normalization.csv";

pub const PROCESSING_FILE: &str = "processingmcp.xml";

/// The folders that Archivematica puts beside `objects`.
const BESIDE_OBJECTS: [&str; 5] = ["objects", "metadata", "logs", "thumbnails", "__macosx"];

/// Which layouts are recognised. The layout decides the paths, and so the ids, of all entries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Recognition {
    All,
    /// For an accession that was catalogued as a transfer: any `metadata.json` is evidence, so that
    /// a broken one does not move every entry.
    Lenient,
    /// For an accession that was catalogued as a plain folder: not a DIP with `OCRfiles`, nor a
    /// transfer whose only evidence is `metadata.json`.
    Released,
}

/// Paths are relative to the top of the source.
#[derive(Debug, Clone, Default)]
pub struct TransferLayout {
    /// The folder that the transfer's own paths are relative to: a bag's `data`, else the top.
    pub payload: RawPath,
    /// The folder that is shown: `objects` in an Archivematica transfer, else the payload.
    pub arrangement: RawPath,
    /// The folders that may hold descriptions, rights and checksums.
    pub metadata: Vec<RawPath>,
    /// Files beside `objects` that are no part of the Archivematica layout.
    pub stray_files: Vec<RawPath>,
}

impl TransferLayout {
    pub fn detect(
        source: &dyn FileTree,
        lookup: &mut PathLookup<'_>,
        payload: RawPath,
        recognition: Recognition,
    ) -> Self {
        let metadata = lookup.find_child(&payload, "metadata", EntryKind::Folder);
        let objects = lookup.find_child(&payload, "objects", EntryKind::Folder);
        let transfer = objects.and_then(|objects| {
            Some((objects, find_stray_files(source, &payload, metadata.as_ref(), recognition)?))
        });
        let (arrangement, stray_files) = transfer.unwrap_or((payload.clone(), Vec::new()));
        Self { payload, arrangement, metadata: metadata.into_iter().collect(), stray_files }
    }

    /// The folders that a typed path may be relative to, likeliest first, for
    /// [`PathLookup::resolve`].
    pub fn path_bases(&self, source: &dyn FileTree) -> Vec<PathBase> {
        let arrangement = &self.arrangement;
        let top = RawPath::root();
        let base_with_prefix = |base: &RawPath, prefix: &[u8]| PathBase {
            folder: base.clone(),
            prefix: prefix.to_vec().into(),
        };
        let source_path = RawPath::from(source.path().as_os_str().as_encoded_bytes().to_vec());
        let is_transfer = *arrangement != self.payload;
        let mut bases =
            if is_transfer { vec![base_with_prefix(arrangement, b"objects")] } else { Vec::new() };
        bases.extend([
            base_with_prefix(arrangement, b""),
            base_with_prefix(&self.payload, b""),
            base_with_prefix(&top, b""),
            base_with_prefix(arrangement, b"objects"),
            base_with_prefix(arrangement, b"data/objects"),
            base_with_prefix(arrangement, b"data"),
            base_with_prefix(arrangement, b"../objects"),
            base_with_prefix(&top, source_path.name()),
            base_with_prefix(&top, source_path.as_bytes()),
        ]);
        bases
    }
}

/// The files beside `objects` that are not Archivematica's; `None` if `top` is no transfer.
fn find_stray_files(
    source: &dyn FileTree,
    top: &RawPath,
    metadata: Option<&RawPath>,
    recognition: Recognition,
) -> Option<Vec<RawPath>> {
    let list = |path| source.list(path).unwrap_or_default();
    let knows_all = recognition != Recognition::Released;
    let has_json = || {
        knows_all
            && metadata.is_some_and(|folder| match recognition {
                Recognition::Lenient => {
                    source.file(&folder.join(DESCRIPTION_FILES[2].as_bytes())).is_ok()
                }
                _ => json_describes_objects(source, folder),
            })
    };
    let metadata = metadata.map(list);
    let mut has_evidence = metadata.iter().flatten().any(|entry| is_transfer_metadata(&entry.name));
    let mut stray_files = Vec::new();
    let entries = list(top);
    let has_mets = entries.iter().any(|entry| is_mets(&entry.name));
    for entry in entries {
        match (entry.kind, normalize_name(&entry.name).as_str()) {
            (_, PROCESSING_FILE | "submissiondocumentation") => has_evidence = true,
            (_, name) if is_mets(name.as_bytes()) => has_evidence = true,
            (_, name) if name.starts_with('.') || BESIDE_OBJECTS.contains(&name) => {}
            (_, "ocrfiles") if has_mets && knows_all => {}
            (EntryKind::File, "readme.html") if has_mets => {}
            (EntryKind::Folder, _) => return None,
            _ => stray_files.push(top.join(&entry.name)),
        }
    }
    let is_blank_template =
        metadata.is_some_and(|inside| inside.is_empty()) && stray_files.is_empty();
    (has_evidence || is_blank_template || has_json()).then_some(stray_files)
}

/// Whether `folder` has a `metadata.json`, even a malformed one, with Archivematica's `filename` or
/// `parts`.
fn json_describes_objects(source: &dyn FileTree, folder: &RawPath) -> bool {
    let Ok(file) = source.file(&folder.join(DESCRIPTION_FILES[2].as_bytes())) else { return false };
    let text = encoding::decode(&read_table_bytes(file).unwrap_or_default()).to_lowercase();
    text.contains("\"filename\"") || text.contains("\"parts\"")
}

/// Whether the folder `top`, which may have any other folders, has a transfer's own files.
pub fn has_transfer_files(source: &dyn FileTree, top: &RawPath) -> bool {
    source.list(top).unwrap_or_default().iter().any(|entry| {
        let path = top.join(&entry.name);
        match normalize_name(&entry.name).as_str() {
            PROCESSING_FILE | "manualnormalization" => true,
            "metadata" => {
                let inside = source.list(&path).unwrap_or_default();
                inside.iter().any(|entry| is_transfer_metadata(&entry.name))
                    || json_describes_objects(source, &path)
            }
            _ => false,
        }
    })
}

/// The algorithm of a file named as `checksum.md5`.
pub fn checksum_file_algorithm(name: &[u8]) -> Option<Algorithm> {
    normalize_name(name).strip_prefix("checksum.")?.parse().ok()
}

/// Whether a file is named as `METS.xml` or `METS.<UUID>.xml`.
pub fn is_mets(name: &[u8]) -> bool {
    let name = name.to_ascii_lowercase();
    name.starts_with(b"mets.") && name.ends_with(b".xml")
}

/// Whether a file in `metadata` is evidence of a transfer. Too many programs write a
/// `metadata.json`, and too few a `rights.xlsx`, for those names to count.
fn is_transfer_metadata(name: &[u8]) -> bool {
    let known = [
        SUBMISSION_FOLDER,
        DESCRIPTION_FILES[0],
        DESCRIPTION_FILES[1],
        RIGHTS_FILES[0],
        "identifiers.json",
        "source-metadata.csv",
    ];
    checksum_file_algorithm(name).is_some()
        || known.iter().any(|known| known.eq_ignore_ascii_case(&normalize_name(name)))
}
