//! The embedded files of Office Open XML and OpenDocument packages.

use std::{
    collections::HashSet,
    io::{Read, Seek},
};

use zip::ZipArchive;

use crate::render::parse::static_regex::static_regex;

/// Of a manifest or a list of relationships.
const MAX_INDEX_BYTES: u64 = 16_000_000;
/// The kinds of OpenDocument that are not charts or formulas, and their extensions.
const DOCUMENTS: [(&str, &str); 4] =
    [("text", "odt"), ("spreadsheet", "ods"), ("presentation", "odp"), ("graphics", "odg")];

static_regex!(CHART_DATA = r#"embeddings/([^"']+)"#);
static_regex!(MANIFEST_ENTRY = r"<(?:\w+:)?file-entry\s[^>]*>");
static_regex!(FOLDER_PATH = r#"full-path=["']([^"'/]+)/["']"#);
static_regex!(MEDIA_TYPE = r#"media-type=["'](application/vnd\.oasis\.opendocument\.(\w+))["']"#);

#[derive(Default)]
pub(crate) struct Embedded {
    /// The indexes of the parts that are each an OLE object or a file.
    pub(crate) parts: Vec<usize>,
    pub(crate) folders: Vec<FolderDocument>,
}

/// An OpenDocument file whose parts are kept in a folder of another.
pub(crate) struct FolderDocument {
    pub(crate) folder: String,
    pub(crate) media_type: String,
    pub(crate) extension: &'static str,
}

pub(crate) fn find(zip: &mut ZipArchive<impl Read + Seek>) -> Embedded {
    let names = names(zip);
    let is_object = |name: &str| match name.rsplit_once('/') {
        Some((folder, file)) => folder.rsplit('/').next() == Some("embeddings") && !file.is_empty(),
        None => name.starts_with("Object "),
    };
    if !names.iter().any(|name| is_object(name) || name.ends_with("/content.xml")) {
        return Embedded::default();
    }
    let manifest = read_text(zip, "META-INF/manifest.xml");
    // The renderer says that it needs a password.
    if manifest.contains("encryption-data") {
        return Embedded::default();
    }
    let mut chart_data = HashSet::new();
    for name in names.iter().filter(|name| name.contains("/charts/_rels/")) {
        let relationships = read_text(zip, name);
        chart_data.extend(CHART_DATA.captures_iter(&relationships).map(|it| it[1].to_owned()));
    }
    let is_file = |index: &usize| {
        let name = &names[*index];
        is_object(name) && !name.rsplit('/').next().is_some_and(|file| chart_data.contains(file))
    };
    let entries = MANIFEST_ENTRY.find_iter(&manifest);
    Embedded {
        parts: (0..names.len()).filter(is_file).collect(),
        folders: entries.filter_map(|entry| folder_document(entry.as_str())).collect(),
    }
}

/// By index.
pub(crate) fn names(zip: &ZipArchive<impl Read + Seek>) -> Vec<String> {
    let name =
        |index| Some(String::from_utf8_lossy(zip.by_index_data(index).ok()?.name_raw()).into());
    (0..zip.len()).map(|index| name(index).unwrap_or_default()).collect()
}

fn folder_document(manifest_entry: &str) -> Option<FolderDocument> {
    let media_type = MEDIA_TYPE.captures(manifest_entry)?;
    Some(FolderDocument {
        folder: FOLDER_PATH.captures(manifest_entry)?[1].to_owned(),
        extension: DOCUMENTS.iter().find(|(kind, _)| *kind == &media_type[2])?.1,
        media_type: media_type[1].to_owned(),
    })
}

/// As much as can be read.
fn read_text(zip: &mut ZipArchive<impl Read + Seek>, name: &str) -> String {
    let mut bytes = Vec::new();
    let _ = zip.by_name(name).map(|part| part.take(MAX_INDEX_BYTES).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}
