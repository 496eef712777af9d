//! Checks the crawled files of a package against its METS file.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::{control_files::PackageFolder, inventory::Inventory};
use crate::{
    model::{Algorithm, Entry, EntryKind, ProblemKind, RawPath},
    tabular::heading_key,
    transfer::{
        checksums::{ChecksumList, DuplicateLine, decode_checksum},
        collector::MetadataCollector,
        metadata::Mets,
    },
};

#[derive(Debug)]
pub struct MetsFixity {
    objects: RawPath,
    lists: BTreeMap<Algorithm, ChecksumList>,
    known: HashSet<RawPath>,
    /// The problem with a file in `objects` that is not `known`.
    unknown_problem: Option<(ProblemKind, String)>,
}

impl MetsFixity {
    /// Reports the files that are missing. `file` is the METS file.
    pub(super) fn new(
        mets: &Mets,
        file: &RawPath,
        package: &PackageFolder,
        inventory: &Inventory<'_>,
        collector: &mut MetadataCollector,
    ) -> Self {
        let name = file.display_name();
        let mut lists = BTreeMap::new();
        let mut unknown_algorithms = BTreeSet::new();
        for listed in &mets.files {
            let Some(path) = inventory.on_disk(listed) else {
                if !inventory.is_dip && listed.path.starts_with("objects/") {
                    let path = package.root.join(listed.path.as_bytes());
                    let message = format!("{name} lists it, but it is not in the package");
                    collector.add_problem(&path, ProblemKind::Missing, message);
                }
                continue;
            };
            for (algorithm, checksum) in &listed.checksums {
                let Ok(algorithm) = heading_key(algorithm).parse() else {
                    unknown_algorithms.insert(algorithm);
                    continue;
                };
                let new_list = || ChecksumList::new(name.clone(), algorithm, None);
                let list = lists.entry(algorithm).or_insert_with(new_list);
                let checksum = decode_checksum(checksum.as_bytes(), algorithm);
                let defect = match checksum.map(|checksum| list.insert(path.clone(), checksum)) {
                    None => "a malformed checksum",
                    Some(Some(DuplicateLine::Different)) => "two different checksums",
                    Some(_) => continue,
                };
                let message = format!("{name} gives it {defect} in {algorithm}");
                collector.add_problem(path, ProblemKind::Checksum, message);
            }
        }
        for algorithm in unknown_algorithms {
            let message = format!(
                "its checksums in \"{algorithm}\" are not verified: that algorithm is not known"
            );
            collector.warn(file, message);
        }
        let restricts = !mets.access.is_empty();
        let unknown_problem = match (inventory.is_dip, restricts) {
            (true, true) => Some((
                ProblemKind::Restriction,
                format!(
                    "{name} states rights, and this file's name does not say which original it stands for"
                ),
            )),
            (false, _) if lists.is_empty() => None,
            _ => {
                Some((ProblemKind::Warning, format!("it is not verified: {name} does not list it")))
            }
        };
        let known = inventory.known_paths().cloned().collect();
        Self { objects: package.objects.clone(), lists, known, unknown_problem }
    }

    pub fn algorithms(&self) -> impl Iterator<Item = Algorithm> {
        self.lists.keys().copied()
    }

    pub fn lists(&self, path: &RawPath) -> bool {
        self.known.contains(path)
    }

    pub fn observe(&mut self, path: &RawPath, entry: &Entry, collector: &mut MetadataCollector) {
        self.lists.values_mut().for_each(|list| list.observe(path, entry, collector));
        if let Some((kind, message)) = &self.unknown_problem
            && entry.kind == EntryKind::File
            && entry.left_out.is_none()
            && path.is_within(&self.objects)
            && !self.lists(path)
            && collector.is_shown(path)
        {
            collector.add_problem(path, *kind, message);
        }
    }

    pub fn finish(self, collector: &mut MetadataCollector) {
        for mut list in self.lists.into_values() {
            list.finish(|_| "it is not in the package", collector);
        }
    }
}
