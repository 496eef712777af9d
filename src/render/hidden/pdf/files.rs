//! Finds the files that are embedded in a PDF, wherever they are referred to, or not at all.

use std::collections::{HashMap, HashSet};

use lopdf::{Dictionary, Document, Object, Stream};
use memchr::memmem;

use super::{name_of, strings};

/// A portfolio's folders are followed this deep.
const MAX_FOLDER_DEPTH: usize = 64;

/// What a PDF's bytes say of embedded files, before it is parsed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Signs {
    None,
    /// A short name that compressed bytes have by chance, or objects that are compressed.
    Weak,
    Strong,
}

impl Signs {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        let has = |name: &str| memmem::find(bytes, name.as_bytes()).is_some();
        let mut declared = memmem::find_iter(bytes, b"/EmbeddedFile");
        match () {
            // Many PDFs have an `EmbeddedFiles` tree that is empty.
            () if has("/Filespec") && has("/EF") => Self::Strong,
            () if declared.any(|at| bytes.get(at + 13) != Some(&b's')) => Self::Strong,
            () if has("/EF") || has("/ObjStm") => Self::Weak,
            () => Self::None,
        }
    }
}

pub(crate) struct AttachedFile<'a> {
    /// Its folders in a portfolio, and its name.
    pub(crate) path: Vec<String>,
    /// `None` if the PDF has lost it.
    pub(crate) stream: Option<&'a Stream>,
    /// Whether the PDF says that its pages were made from this file, or repeat it.
    pub(super) is_source: bool,
}

/// In the order of their objects.
pub(crate) fn find(document: &Document) -> Vec<AttachedFile<'_>> {
    let keys = name_tree_keys(document);
    let folders = portfolio_folders(document);
    let mut files = Vec::new();
    let mut named = HashSet::new();
    let mut seen = HashSet::new();
    for specification in dictionaries(document) {
        let Ok(streams) = entry(document, specification, "EF").as_dict() else { continue };
        let key = keys.get(&std::ptr::from_ref(specification)).map_or("", String::as_str);
        // In a portfolio, a key such as `<3>a.txt` starts with the id of a folder.
        let (folder, key) =
            key.strip_prefix('<').and_then(|it| it.split_once('>')).unwrap_or(("", key));
        let folder = folder.parse().ok().and_then(|id| folders.get(&id));
        let names = ["UF", "F", "Unix", "DOS", "Mac"].map(|it| text(document, specification, it));
        let names = names.iter().map(String::as_str).chain([key]);
        let name = names.flat_map(|it| it.rsplit(['/', '\\']).next()).find(|it| !it.is_empty());
        let relationship = name_of(specification, "AFRelationship");
        for (_, reference) in streams {
            let id = reference.as_reference().unwrap_or_default();
            let mut path = folder.cloned().unwrap_or_default();
            path.push(name.map_or_else(|| fallback_name(id.0), str::to_owned));
            let stream = resolve(document, reference).as_stream().ok();
            named.extend(stream.map(std::ptr::from_ref));
            if seen.insert((id, path.clone())) {
                let is_source = matches!(relationship, "Source" | "Data" | "Alternative");
                files.push(AttachedFile { path, stream, is_source });
            }
        }
    }
    for (id, object) in &document.objects {
        if let Object::Stream(stream) = object
            && stream.dict.has_type(b"EmbeddedFile")
            && !named.contains(&std::ptr::from_ref(stream))
        {
            let path = vec![fallback_name(id.0)];
            // LibreOffice embeds the document that it printed without a name.
            files.push(AttachedFile { path, stream: Some(stream), is_source: true });
        }
    }
    files
}

fn fallback_name(object_number: u32) -> String {
    format!("attachment-{object_number}")
}

/// Every dictionary, whether it is an object of its own or lies within one.
pub(super) fn dictionaries(document: &Document) -> impl Iterator<Item = &Dictionary> {
    let mut waiting: Vec<&Object> = document.objects.values().rev().collect();
    std::iter::from_fn(move || {
        loop {
            match waiting.pop()? {
                Object::Array(items) => waiting.extend(items.iter().rev()),
                Object::Dictionary(dict) | Object::Stream(Stream { dict, .. }) => {
                    waiting.extend(dict.iter().rev().map(|(_, value)| value));
                    return Some(dict);
                }
                _ => {}
            }
        }
    })
}

/// The key under which a name tree lists each file specification.
fn name_tree_keys(document: &Document) -> HashMap<*const Dictionary, String> {
    let leaves = dictionaries(document).flat_map(|it| entry(document, it, "Names").as_array());
    let pairs = leaves.flat_map(|names| names.as_chunks().0).filter_map(|[key, value]| {
        let specification = resolve(document, value).as_dict().ok().filter(|it| it.has(b"EF"))?;
        let key = strings::decode(resolve(document, key).as_str().ok()?);
        Some((std::ptr::from_ref(specification), key))
    });
    pairs.collect()
}

/// The path of each folder, by its id. That of the root is empty.
fn portfolio_folders(document: &Document) -> HashMap<i64, Vec<String>> {
    let child = |parent, key| entry(document, parent, key).as_dict().ok();
    let root = document.catalog().ok().and_then(|it| child(child(it, "Collection")?, "Folders"));
    let mut waiting = Vec::from_iter(root.and_then(|it| Some((child(it, "Child")?, Vec::new()))));
    let mut seen = HashSet::new();
    let mut folders = HashMap::new();
    while let Some((folder, parent)) = waiting.pop() {
        if !seen.insert(std::ptr::from_ref(folder)) || parent.len() == MAX_FOLDER_DEPTH {
            continue;
        }
        let path = [&parent[..], &[text(document, folder, "Name")]].concat();
        waiting.extend(child(folder, "Next").map(|next| (next, parent)));
        waiting.extend(child(folder, "Child").map(|first| (first, path.clone())));
        folders.extend(entry(document, folder, "ID").as_i64().map(|id| (id, path)));
    }
    folders
}

/// A string. Empty if the entry is anything else.
pub(crate) fn text(document: &Document, dictionary: &Dictionary, key: &str) -> String {
    entry(document, dictionary, key).as_str().map(strings::decode).unwrap_or_default()
}

pub(crate) fn entry<'a>(document: &'a Document, parent: &'a Dictionary, key: &str) -> &'a Object {
    parent.get(key.as_bytes()).map_or(&Object::Null, |object| resolve(document, object))
}

pub(super) fn resolve<'a>(document: &'a Document, object: &'a Object) -> &'a Object {
    document.dereference(object).map_or(&Object::Null, |(_, object)| object)
}
