//! Reads one package before the crawl.

use std::collections::{HashMap, HashSet};

use super::{
    MetsFixity,
    control_files::{PackageFolder, is_named_for_package},
    describe,
    inventory::{Inventory, find_file},
};
use crate::{
    crawl::typed_path::normalize_name,
    model::{CopyPurpose, EntryKind, ProblemKind, RawPath},
    transfer::{
        collector::MetadataCollector,
        copy_links::CopyLinks,
        file_tree::FileTree,
        lookup::PathLookup,
        metadata::{EntryStatement, MetadataFile, Mets},
    },
};

/// Paths are relative to the top of the source.
pub struct PackageReader<'a> {
    pub tree: &'a dyn FileTree,
    pub collector: &'a mut MetadataCollector,
    pub copies: &'a mut CopyLinks,
    /// Gets the rights in each METS file, which are applied after the crawl with all others.
    pub rights: &'a mut HashMap<RawPath, MetadataFile>,
}

impl PackageReader<'_> {
    /// Returns what is left to check during the crawl: nothing if `root` is no package.
    pub fn read(&mut self, root: &RawPath) -> Vec<MetsFixity> {
        let Some(package) = PackageFolder::detect(self.tree, root) else { return Vec::new() };
        package.control_files.iter().for_each(|path| self.collector.leave_out(path));
        package.mets_files.iter().filter_map(|file| self.read_mets(&package, file)).collect()
    }

    /// Applies the order and labels of a transfer's `metadata/mets_structmap.xml`.
    pub fn read_structural_map(&mut self, file: &RawPath) {
        let folder = file.parent().filter(|it| normalize_name(it.name()) == "metadata");
        let Some(root) = folder.and_then(|folder| folder.parent()) else { return };
        let structure = match self.parse(file) {
            Ok(mets) => mets.structure,
            Err(error) => {
                let message = format!("its order is not used, because it cannot be read: {error}");
                return self.collector.add_problem(file, ProblemKind::Metadata, message);
            }
        };
        let mut lookup = PathLookup::new(self.tree);
        let top = lookup.find_child(&root, "objects", EntryKind::Folder).unwrap_or(root.clone());
        let find = |listed: &str| {
            find_file(&mut lookup, &top, listed.strip_prefix("objects/").unwrap_or(listed))
        };
        describe::apply_map(&structure, &top, find, self.collector);
        self.collector.add_listing(file, &root);
    }

    fn parse(&self, file: &RawPath) -> Result<Mets, String> {
        Mets::read(self.tree.file(file).map_err(|error| error.to_string())?)
    }

    fn read_mets(&mut self, package: &PackageFolder, file: &RawPath) -> Option<MetsFixity> {
        let mets = match self.parse(file) {
            Ok(mets) => mets,
            Err(error) => {
                let has_checksums = is_named_for_package(file);
                let kind =
                    if has_checksums { ProblemKind::Checksum } else { ProblemKind::Metadata };
                let message =
                    format!("it cannot be read, so no file is verified against it: {error}");
                self.collector.add_problem(file, kind, message);
                return None;
            }
        };
        let inventory = Inventory::take(self.tree, package, &mets.files);
        self.link_copies(&mets, &inventory);
        describe::apply(&mets, package, &inventory, self.collector);
        let access = rights_on_disk(&mets, package, &inventory);
        self.rights.insert(file.clone(), MetadataFile::from_mets(access, &file.display_name()));
        Some(MetsFixity::new(&mets, file, package, &inventory, self.collector))
    }

    fn link_copies(&mut self, mets: &Mets, inventory: &Inventory<'_>) {
        for file in &mets.files {
            let Some(path) = inventory.on_disk(file) else { continue };
            for copy in inventory.access_copies(&file.path) {
                self.copies.add(copy, path, CopyPurpose::Access, self.collector);
            }
            let purpose = match file.usage.as_str() {
                "preservation" => CopyPurpose::Preservation,
                "access" | "service" => CopyPurpose::Access,
                "metadata" | "submissiondocumentation" => {
                    self.collector.leave_out(path);
                    continue;
                }
                _ => continue,
            };
            match inventory.original_of(file).map(|original| inventory.on_disk(original)) {
                Some(Some(original)) => self.copies.add(path, original, purpose, self.collector),
                None if !mets.access.is_empty() => {
                    let message = "it is a copy, and the METS file, which states rights, does not say of which file";
                    self.collector.add_problem(path, ProblemKind::Restriction, message);
                }
                _ => {}
            }
        }
    }
}

/// The statements about access, repeated for each file's access copies. Those about files that a
/// DIP omits are dropped.
fn rights_on_disk(
    mets: &Mets,
    package: &PackageFolder,
    inventory: &Inventory<'_>,
) -> Vec<(String, EntryStatement)> {
    let omitted =
        mets.files.iter().filter(|it| inventory.is_dip && inventory.on_disk(it).is_none());
    let omitted: HashSet<_> = omitted.map(|file| &file.path).collect();
    let mut statements = Vec::new();
    for (id, statement) in &mets.access {
        let copies = inventory.access_copies(&statement.path).iter();
        let copies = copies.map(|copy| copy.relative_to(&package.root).to_string());
        let own = (!omitted.contains(&statement.path)).then(|| statement.path.clone());
        let for_path = |path| (id.clone(), EntryStatement { path, ..statement.clone() });
        statements.extend(own.into_iter().chain(copies).map(for_path));
    }
    statements
}
