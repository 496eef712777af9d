//! Recognises how a source is packed. A folder's name alone proves nothing: whatever is taken for
//! packaging is not shown, so there must be more to go by.

use super::names::{Names, loose};
use crate::{
    crawl::Source,
    model::{Algorithm, EntryKind, RawPath},
};

pub const SUBMISSION: &str = "submissionDocumentation";
pub const SHEETS: [&str; 2] = ["metadata.csv", "metadata.xlsx"];
pub const RIGHTS: &str = "rights.csv";

/// The folders that Archivematica puts beside `objects`.
const BESIDE_OBJECTS: [&str; 6] =
    ["objects", "metadata", "logs", "thumbnails", "submissiondocumentation", "__macosx"];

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
        let mut layout = Self {
            arrangement: payload.clone(),
            metadata: metadata.iter().cloned().collect(),
            payload,
            strays: Vec::new(),
        };
        let Some(objects) = objects else { return layout };

        let list = |path| source.folder(path).and_then(|folder| folder.list()).unwrap_or_default();
        let top = list(&layout.payload);
        let is_own_file = |name: &str| {
            name == "processingmcp.xml" || name.starts_with("mets.") && name.ends_with(".xml")
        };
        let has_own_file = top.iter().any(|entry| is_own_file(&loose(&entry.name)));
        let has_documents = names.child(&layout.payload, SUBMISSION, EntryKind::Folder).is_some();
        let has_metadata = metadata.as_ref().is_some_and(|metadata| {
            let inside = list(metadata);
            inside.is_empty() && top.len() <= 3
                || inside.iter().any(|entry| is_transfer_metadata(&entry.name))
        });
        let others = top.iter().map(|entry| (entry, loose(&entry.name)));
        let others = others.filter(|(_, name)| !name.starts_with('.') && !is_own_file(name));
        let (folders, files): (Vec<_>, Vec<_>) =
            others.partition(|(entry, _)| entry.kind == EntryKind::Folder);
        let has_only_own_folders =
            folders.iter().all(|(_, name)| BESIDE_OBJECTS.contains(&name.as_str()));
        let is_bare =
            metadata.as_ref().is_some_and(|metadata| list(metadata).is_empty()) && !has_own_file;
        if has_only_own_folders
            && (has_own_file || has_documents || has_metadata)
            && (!is_bare || files.is_empty())
        {
            layout.strays =
                files.iter().map(|(entry, _)| layout.payload.join(&entry.name)).collect();
            layout.arrangement = objects;
        }
        layout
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

/// The algorithm of a file named as `checksum.md5`.
pub fn checksum_file(name: &[u8]) -> Option<Algorithm> {
    loose(name).strip_prefix("checksum.")?.parse().ok()
}

fn is_transfer_metadata(name: &[u8]) -> bool {
    let known = [SUBMISSION, RIGHTS, "identifiers.json", "source-metadata.csv"];
    checksum_file(name).is_some()
        || known.iter().chain(&SHEETS).any(|known| known.eq_ignore_ascii_case(&loose(name)))
}
