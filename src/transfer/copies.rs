//! Gives a restricted file's rules to the access and preservation copies that came with it.
//! Archivematica ties those to their originals by name, so their bytes and extensions differ.

use std::collections::HashMap;

use super::{
    names::loose,
    report::Report,
    table::{
        heading_key, {self},
    },
};
use crate::{
    crawl::Source,
    model::{EntryKind, ProblemKind, RawPath},
};

const MANUAL: &str = "manualnormalization";
const FOLDERS: [&str; 3] = ["access", "service", MANUAL];
pub const PAIRS: &str = "normalization.csv";

/// `top` is the top of a transfer. Its copies lie there or in its `objects`.
pub fn restrict(source: &Source, top: &RawPath, report: &mut Report) {
    let inside = |folder: &RawPath| children(source, folder, EntryKind::Folder);
    let objects = inside(top).into_iter().filter(|folder| loose(folder.name()) == "objects");
    let roots: Vec<_> = objects.chain([top.clone()]).collect();
    let mut folders: Vec<_> = roots.iter().flat_map(inside).collect();
    folders.retain(|folder| {
        FOLDERS.contains(&loose(folder.name()).as_str()) && report.is_shown(folder)
    });
    if folders.is_empty() {
        return;
    }
    let mut originals: HashMap<String, Vec<RawPath>> = HashMap::new();
    let files = files_under(source, top);
    for file in files.iter().filter(|file| !folders.iter().any(|folder| file.is_within(folder))) {
        originals.entry(stem(file)).or_default().push(file.clone());
    }
    let listed = listed_pairs(source, &roots);
    for folder in &folders {
        let is_manual = loose(folder.name()) == MANUAL;
        let (mut unmatched, mut has_match) = (Vec::new(), false);
        for copy in files.iter().filter(|file| file.is_within(folder)) {
            let name = listed.get(&loose(copy.name())).cloned().unwrap_or_else(|| stem(copy));
            let alike = originals.get(&name).map_or(&[][..], Vec::as_slice);
            let place = folders_below(copy, folder, usize::from(is_manual));
            let is_mirrored = |original: &&RawPath| {
                let root = roots.iter().find(|root| original.is_within(root));
                root.is_some_and(|root| folders_below(original, root, 0) == place)
            };
            let has_mirror = alike.iter().any(|original| is_mirrored(&original));
            for original in alike.iter().filter(|original| !has_mirror || is_mirrored(original)) {
                report.restrict(copy, report.rules_down_to(original).periods());
            }
            has_match |= !alike.is_empty();
            unmatched.extend((alike.is_empty() && !copy.name().starts_with(b".")).then_some(copy));
        }
        // A donor may have a folder called "access" too, in which nothing is a copy.
        for copy in unmatched.into_iter().filter(|_| is_manual || has_match) {
            if report.rules_down_to(copy).is_empty() {
                let message = "it lies among copies of the transfer's files, some of which are restricted, \
                               and its name does not say which it is a copy of";
                report.add(copy, ProblemKind::Restriction, message);
            }
        }
    }
}

/// The stem of each copy's original, by the copy's name, from `normalization.csv`.
fn listed_pairs(source: &Source, roots: &[RawPath]) -> HashMap<String, String> {
    let files = roots.iter().flat_map(|root| children(source, root, EntryKind::File));
    let files =
        files.filter(|file| loose(file.name()) == PAIRS).filter_map(|file| source.file(&file).ok());
    let mut pairs = HashMap::new();
    // It has no headings, so its first row is read as if it were those.
    for table in
        files.flat_map(|file| table::read(file, |key| !heading_key(key).is_empty())).flatten()
    {
        for cells in table.rows.iter().map(|row| &row.cells).chain([&table.headings]) {
            let mut paths =
                cells.iter().map(|cell| RawPath::from(cell.replace('\\', "/").as_str()));
            let original = paths.next().map(|path| stem(&path)).unwrap_or_default();
            pairs.extend(paths.map(|copy| (loose(copy.name()), original.clone())));
        }
    }
    pairs
}

fn stem(file: &RawPath) -> String {
    let name = loose(file.name());
    name.rsplit_once('.')
        .filter(|(stem, _)| !stem.is_empty())
        .map_or(name.as_str(), |it| it.0)
        .to_owned()
}

/// The names of the folders between `top` and `file`, less the first `skip`.
fn folders_below(file: &RawPath, top: &RawPath, skip: usize) -> Vec<String> {
    let folder = file.parent().and_then(|folder| folder.strip_prefix(top)).unwrap_or_default();
    folder.segments().skip(skip).map(loose).collect()
}

/// The crawl reports a folder that cannot be listed.
fn children(source: &Source, folder: &RawPath, kind: EntryKind) -> Vec<RawPath> {
    let listed = source.folder(folder).and_then(|folder| folder.list()).unwrap_or_default();
    listed.iter().filter(|entry| entry.kind == kind).map(|entry| folder.join(&entry.name)).collect()
}

fn files_under(source: &Source, top: &RawPath) -> Vec<RawPath> {
    let (mut files, mut folders) = (Vec::new(), vec![top.clone()]);
    while let Some(folder) = folders.pop() {
        files.extend(children(source, &folder, EntryKind::File));
        folders.extend(children(source, &folder, EntryKind::Folder));
    }
    files
}
