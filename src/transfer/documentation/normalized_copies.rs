//! Pairs the access and preservation copies in a transfer with their originals. Their bytes and
//! extensions differ from the original's, and Archivematica links them only by name.

use std::collections::HashMap;

use crate::{
    crawl::typed_path::normalize_name,
    model::{CopyPurpose, EntryKind, ProblemKind, RawPath},
    tabular::{heading_key, read_tables},
    transfer::{
        collector::MetadataCollector, copy_links::CopyLinks, file_tree::FileTree,
        layout::NORMALIZATION_FILE,
    },
};

const MANUAL_FOLDER: &str = "manualnormalization";
const COPY_FOLDERS: [&str; 3] = ["access", "service", MANUAL_FOLDER];

/// A file in a folder of copies.
struct CopyMatch {
    path: RawPath,
    /// The files that it may be a copy of.
    originals: Vec<RawPath>,
    purpose: CopyPurpose,
}

pub fn is_copy_folder(name: &[u8]) -> bool {
    COPY_FOLDERS.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()))
}

/// Applies the rules of each file in the transfer at `top` to all that may be its copies.
pub fn restrict(source: &dyn FileTree, top: &RawPath, collector: &mut MetadataCollector) {
    for CopyMatch { path, originals, .. } in find(source, top, collector) {
        for original in &originals {
            collector.restrict(&path, collector.effective_schedule(original).periods());
        }
        if originals.is_empty() && collector.effective_schedule(&path).is_empty() {
            let message = "it lies among copies of the transfer's files, some of which are restricted, \
                           and its name does not say which it is a copy of";
            collector.add_problem(&path, ProblemKind::Restriction, message);
        }
    }
}

/// Links the copies in the transfer at `top` that have exactly one possible original, except those
/// for which `is_known` holds.
pub fn link(
    source: &dyn FileTree,
    top: &RawPath,
    is_known: impl Fn(&RawPath) -> bool,
    links: &mut CopyLinks,
    collector: &MetadataCollector,
) {
    for CopyMatch { path, originals, purpose } in find(source, top, collector) {
        if let ([original], false) = (originals.as_slice(), is_known(&path)) {
            links.add(&path, original, purpose, collector);
        }
    }
}

/// `top` is the top of a transfer. The folders of copies are there or in its `objects`.
fn find(source: &dyn FileTree, top: &RawPath, collector: &MetadataCollector) -> Vec<CopyMatch> {
    let subfolders = |folder: &RawPath| children(source, folder, EntryKind::Folder);
    let objects =
        subfolders(top).into_iter().filter(|folder| normalize_name(folder.name()) == "objects");
    let roots: Vec<_> = objects.chain([top.clone()]).collect();
    let mut folders: Vec<_> = roots.iter().flat_map(subfolders).collect();
    folders.retain(|folder| {
        COPY_FOLDERS.contains(&normalize_name(folder.name()).as_str())
            && collector.is_in_arrangement(folder)
    });
    if folders.is_empty() {
        return Vec::new();
    }
    let mut originals: HashMap<String, Vec<RawPath>> = HashMap::new();
    let files = files_under(source, top);
    for file in files.iter().filter(|file| !folders.iter().any(|folder| file.is_within(folder))) {
        originals.entry(stem(file)).or_default().push(file.clone());
    }
    let listed = read_normalization_file(source, &roots);
    let mut matches = Vec::new();
    for folder in &folders {
        let is_manual = normalize_name(folder.name()) == MANUAL_FOLDER;
        let mut copies = Vec::new();
        for copy in files.iter().filter(|file| file.is_within(folder)) {
            let name =
                listed.get(&normalize_name(copy.name())).cloned().unwrap_or_else(|| stem(copy));
            let candidates = originals.get(&name).map_or(&[][..], Vec::as_slice);
            let copy_folders = folders_below(copy, folder, usize::from(is_manual));
            let is_mirrored = |original: &&RawPath| {
                let root = roots.iter().find(|root| original.is_within(root));
                root.is_some_and(|root| folders_below(original, root, 0) == copy_folders)
            };
            let has_mirror = candidates.iter().any(|original| is_mirrored(&original));
            let originals: Vec<_> =
                candidates.iter().filter(|it| !has_mirror || is_mirrored(it)).cloned().collect();
            let is_preservation = is_manual
                && folders_below(copy, folder, 0).first().is_some_and(|it| it == "preservation");
            let purpose =
                if is_preservation { CopyPurpose::Preservation } else { CopyPurpose::Access };
            if !originals.is_empty() || !copy.name().starts_with(b".") {
                copies.push(CopyMatch { path: copy.clone(), originals, purpose });
            }
        }
        // A donor may have a folder called "access" too, in which nothing is a copy.
        if is_manual || copies.iter().any(|copy| !copy.originals.is_empty()) {
            matches.append(&mut copies);
        }
    }
    matches
}

/// The stem of each copy's original, by the copy's name, from `normalization.csv`.
fn read_normalization_file(source: &dyn FileTree, roots: &[RawPath]) -> HashMap<String, String> {
    let files = roots.iter().flat_map(|root| children(source, root, EntryKind::File));
    let files = files
        .filter(|file| normalize_name(file.name()) == NORMALIZATION_FILE)
        .filter_map(|file| source.file(&file).ok());
    let mut pairs = HashMap::new();
    // The file has no headings, so its first row of data is parsed as the headings.
    for table in
        files.flat_map(|file| read_tables(file, |key| !heading_key(key).is_empty())).flatten()
    {
        for cells in table.rows.iter().map(|row| &row.cells).chain([&table.headings]) {
            let mut paths =
                cells.iter().map(|cell| RawPath::from(cell.replace('\\', "/").as_str()));
            let original = paths.next().map(|path| stem(&path)).unwrap_or_default();
            pairs.extend(paths.map(|copy| (normalize_name(copy.name()), original.clone())));
        }
    }
    pairs
}

fn stem(file: &RawPath) -> String {
    let name = normalize_name(file.name());
    name.rsplit_once('.')
        .filter(|(stem, _)| !stem.is_empty())
        .map_or(name.as_str(), |it| it.0)
        .to_owned()
}

/// The names of the folders between `top` and `file`, less the first `skip`.
fn folders_below(file: &RawPath, top: &RawPath, skip: usize) -> Vec<String> {
    let folder = file.parent().and_then(|folder| folder.strip_prefix(top)).unwrap_or_default();
    folder.segments().skip(skip).map(normalize_name).collect()
}

/// Empty for a folder that cannot be listed, which the crawl reports.
fn children(source: &dyn FileTree, folder: &RawPath, kind: EntryKind) -> Vec<RawPath> {
    let listed = source.list(folder).unwrap_or_default();
    listed.iter().filter(|entry| entry.kind == kind).map(|entry| folder.join(&entry.name)).collect()
}

fn files_under(source: &dyn FileTree, top: &RawPath) -> Vec<RawPath> {
    let mut files = Vec::new();
    let mut folders = vec![top.clone()];
    while let Some(folder) = folders.pop() {
        files.extend(children(source, &folder, EntryKind::File));
        folders.extend(children(source, &folder, EntryKind::Folder));
    }
    files
}
