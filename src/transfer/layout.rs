//! Recognises how a source is packed. A folder's name alone proves nothing: whatever is taken for
//! packaging is not shown, so there must be more to go by.

use super::names::{Names, loose};
use crate::{
    crawl::Source,
    model::{Algorithm, EntryKind, RawPath},
};

pub const SUBMISSION: &str = "submissionDocumentation";
pub const SHEETS: [&str; 3] = ["metadata.csv", "metadata.xlsx", "metadata.json"];
pub const RIGHTS: [&str; 2] = ["rights.csv", "rights.xlsx"];

/// The folders that Archivematica puts beside `objects`.
const BESIDE_OBJECTS: [&str; 5] = ["objects", "metadata", "logs", "thumbnails", "__macosx"];

/// Paths start at the top of the source.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    /// What the transfer's own paths start from: a bag's `data`, else the top.
    pub payload: RawPath,
    /// The folder that is shown: `objects` in an Archivematica transfer, else the payload.
    pub arrangement: RawPath,
    /// The folders that may hold descriptions, rights and checksums.
    pub metadata: Vec<RawPath>,
    /// Files beside `objects` that are no part of the Archivematica layout.
    pub strays: Vec<RawPath>,
}

impl Layout {
    pub fn of(source: &Source, names: &mut Names<'_>, payload: RawPath) -> Self {
        let metadata = names.child(&payload, "metadata", EntryKind::Folder);
        let objects = names.child(&payload, "objects", EntryKind::Folder);
        let transfer = objects
            .and_then(|objects| Some((objects, strays(source, &payload, metadata.as_ref())?)));
        let (arrangement, strays) = transfer.unwrap_or((payload.clone(), Vec::new()));
        Self { payload, arrangement, metadata: metadata.into_iter().collect(), strays }
    }

    /// Where a typed path may start, likeliest first, for [`Names::find`].
    pub fn bases(&self, source: &Source) -> Vec<(RawPath, Vec<String>)> {
        let (shown, top) = (&self.arrangement, RawPath::root());
        let from = |base: &RawPath, prefix: &[u8]| {
            (base.clone(), RawPath::from(prefix.to_vec()).segments().map(loose).collect())
        };
        let outside = RawPath::from(source.path().as_os_str().as_encoded_bytes().to_vec());
        let is_transfer = *shown != self.payload;
        let mut bases = if is_transfer { vec![from(shown, b"objects")] } else { Vec::new() };
        bases.extend([
            from(shown, b""),
            from(&self.payload, b""),
            from(&top, b""),
            from(shown, b"objects"),
            from(shown, b"data/objects"),
            from(shown, b"data"),
            from(shown, b"../objects"),
            from(&top, outside.name()),
            from(&top, outside.as_bytes()),
        ]);
        bases
    }
}

/// The files beside `objects` that are not Archivematica's; `None` if `top` is no transfer.
fn strays(source: &Source, top: &RawPath, metadata: Option<&RawPath>) -> Option<Vec<RawPath>> {
    let list = |path| source.folder(path).and_then(|folder| folder.list()).unwrap_or_default();
    let metadata = metadata.map(list);
    let mut has_proof = metadata.iter().flatten().any(|entry| is_transfer_metadata(&entry.name));
    let mut strays = Vec::new();
    for entry in list(top) {
        match (entry.kind, loose(&entry.name).as_str()) {
            (_, "processingmcp.xml" | "submissiondocumentation") => has_proof = true,
            (_, name) if is_mets(name.as_bytes()) => has_proof = true,
            (_, name) if name.starts_with('.') || BESIDE_OBJECTS.contains(&name) => {}
            (EntryKind::Folder, _) => return None,
            _ => strays.push(top.join(&entry.name)),
        }
    }
    let is_blank_template = metadata.is_some_and(|inside| inside.is_empty()) && strays.is_empty();
    (has_proof || is_blank_template).then_some(strays)
}

/// The algorithm of a file named as `checksum.md5`.
pub fn checksum_file(name: &[u8]) -> Option<Algorithm> {
    loose(name).strip_prefix("checksum.")?.parse().ok()
}

/// Whether a file is named as `METS.xml` or `METS.<UUID>.xml`.
pub fn is_mets(name: &[u8]) -> bool {
    let name = name.to_ascii_lowercase();
    name.starts_with(b"mets.") && name.ends_with(b".xml")
}

/// Too many programs write a `metadata.json`, and too few a `rights.xlsx`, for those to be proof.
fn is_transfer_metadata(name: &[u8]) -> bool {
    let known =
        [SUBMISSION, SHEETS[0], SHEETS[1], RIGHTS[0], "identifiers.json", "source-metadata.csv"];
    checksum_file(name).is_some()
        || known.iter().any(|known| known.eq_ignore_ascii_case(&loose(name)))
}
