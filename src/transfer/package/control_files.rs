//! Recognises a package's folder, and the files in it that are not content.

use crate::{
    crawl::{FolderEntry, typed_path::normalize_name},
    model::{EntryKind, RawPath},
    transfer::{
        bag,
        file_tree::FileTree,
        layout::{PROCESSING_FILE, is_mets},
    },
};

const CONTROL_NAMES: [&str; 7] = [
    "logs",
    "thumbnails",
    "ocrfiles",
    "metadata",
    "submissiondocumentation",
    "readme.html",
    PROCESSING_FILE,
];
/// Where an AIP keeps the documentation of its transfers.
const CONTROL_NAMES_IN_OBJECTS: [&str; 2] = ["metadata", "submissiondocumentation"];

/// An AIP, a DIP or a transfer. Paths are relative to the top of the source.
pub struct PackageFolder {
    /// The folder that holds `objects`.
    pub root: RawPath,
    pub objects: RawPath,
    /// The bag around it, or else `root`.
    pub outermost: RawPath,
    pub mets_files: Vec<RawPath>,
    pub control_files: Vec<RawPath>,
}

impl PackageFolder {
    /// `None` if `root`, which has a METS file or a processing configuration, is no package.
    pub fn detect(files: &dyn FileTree, root: &RawPath) -> Option<Self> {
        let list = |folder: &RawPath| files.list(folder).unwrap_or_default();
        let is_folder = |entry: &&FolderEntry| entry.kind == EntryKind::Folder;
        let is_among = |entry: &FolderEntry, names: &[&str]| {
            names.contains(&normalize_name(&entry.name).as_str())
        };
        let top = list(root);
        let objects = top.iter().filter(is_folder).find(|it| is_among(it, &["objects"]))?;
        let objects = root.join(&objects.name);
        let mets = top.iter().filter(|it| it.kind == EntryKind::File && is_mets(&it.name));
        let mets_files: Vec<_> = mets.map(|entry| root.join(&entry.name)).collect();
        let has_other_folder = top.iter().filter(is_folder).any(|it| {
            !(is_among(it, &CONTROL_NAMES)
                || is_among(it, &["objects", "__macosx"])
                || it.name.starts_with(b"."))
        });
        if has_other_folder && !mets_files.iter().any(is_named_for_package) {
            return None;
        }

        let mut control_files = mets_files.clone();
        let beside = top.iter().filter(|entry| is_among(entry, &CONTROL_NAMES));
        control_files.extend(beside.map(|entry| root.join(&entry.name)));
        if !mets_files.is_empty() {
            let inside = list(&objects);
            let inside = inside.iter().filter(is_folder);
            let inside = inside.filter(|entry| is_among(entry, &CONTROL_NAMES_IN_OBJECTS));
            control_files.extend(inside.map(|entry| objects.join(&entry.name)));
        }
        let mut outermost = root.clone();
        if let Some(parent) = root.parent().filter(|_| root.name() == bag::PAYLOAD.as_bytes())
            && let around = list(&parent)
            && bag::is_bag(files, &parent, &around)
        {
            let tag_files = around.iter().filter(|entry| bag::is_tag_file(&entry.name));
            control_files.extend(tag_files.map(|entry| parent.join(&entry.name)));
            outermost = parent;
        }
        Some(Self { root: root.clone(), objects, outermost, mets_files, control_files })
    }
}

/// Whether a METS file is named as `METS.<UUID>.xml`, which only Archivematica does.
pub fn is_named_for_package(mets: &RawPath) -> bool {
    mets.name().len() > "METS.xml".len()
}
