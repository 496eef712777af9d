//! Notes, from names alone, where in a source there may be bags and Archivematica's packages.

use std::collections::BTreeSet;

use super::{bag, documentation::is_copy_folder, layout};
use crate::model::{Entry, EntryKind, LeftOut, RawPath};

/// Paths are relative to the arrangement.
#[derive(Debug, Default)]
pub(crate) struct PackageMarkers {
    /// Folders that may be bags.
    pub(super) bags: BTreeSet<RawPath>,
    /// Folders that hold a METS file or a processing configuration.
    pub(super) packages: BTreeSet<RawPath>,
    /// Files named `mets_structmap.xml`.
    pub(super) structural_maps: BTreeSet<RawPath>,
    /// Folders named as those of access and preservation copies.
    pub(super) copy_folders: BTreeSet<RawPath>,
}

impl PackageMarkers {
    pub(super) fn is_empty(&self) -> bool {
        [&self.bags, &self.packages, &self.structural_maps, &self.copy_folders]
            .iter()
            .all(|it| it.is_empty())
    }

    /// Call for every entry. Opens nothing.
    pub fn observe(&mut self, entry: &Entry) {
        let Entry { path, kind, left_out, .. } = entry;
        let name = path.name();
        let is_named = |known: &str| name.eq_ignore_ascii_case(known.as_bytes());
        match kind {
            _ if *left_out == Some(LeftOut::Clutter) => {}
            EntryKind::File if bag::is_bag_marker(name) => self.bags.extend(path.parent()),
            EntryKind::File if layout::is_mets(name) || is_named(layout::PROCESSING_FILE) => {
                self.packages.extend(path.parent())
            }
            EntryKind::File if is_named("mets_structmap.xml") => {
                self.structural_maps.insert(path.clone());
            }
            EntryKind::Folder if is_copy_folder(name) => {
                self.copy_folders.insert(path.clone());
            }
            _ => {}
        }
    }
}
