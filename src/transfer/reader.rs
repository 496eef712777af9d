//! Reads a transfer in three stages: before the crawl, for each entry, and after the crawl.

use std::path::Path;

use anyhow::{Context, Result};

use super::{
    bag,
    bag::Bag,
    checksums::{ChecksumList, WantedChecksums},
    collector::{MetadataCollector, TransferMetadata},
    documentation::{DocumentationKind, DocumentationReader, MemberRows},
    in_containers::MarkedContainers,
    layout::{Recognition, TransferLayout},
    lookup::PathLookup,
    markers::PackageMarkers,
    members::{MemberStore, SourceWithMembers},
    nested::NestedPackages,
};
use crate::{
    crawl::{Source, WalkPlan},
    model::{Algorithm, Entry, EntryKind, RawPath},
};

/// Increment this when more is read from a transfer, so that unchanged sources are read again.
pub(crate) const READER_VERSION: u32 = 3;

/// A source, with what its own documentation says about it.
#[derive(Debug)]
pub struct Transfer {
    source: Source,
    layout: TransferLayout,
    bag: Option<Bag>,
    packages: NestedPackages,
    containers: MarkedContainers,
    checksum_files: Vec<ChecksumList>,
    /// The tables and checksum files that [`Self::open`] read, relative to the top of the source.
    already_read: Vec<RawPath>,
    /// The other documentation that the crawl found.
    other_documentation: Vec<(RawPath, DocumentationKind)>,
    member_rows: MemberRows,
    collector: MetadataCollector,
}

impl Transfer {
    /// `supplied_table` is a table of descriptions that is overlaid on the source's own. Defects in
    /// the source become problems; only a `supplied_table` that cannot be used is an error.
    pub fn open(source: &Source, supplied_table: Option<&Path>) -> Result<Self> {
        Self::open_again(source, supplied_table, None)
    }

    /// As [`Self::open`], for an accession whose latest version has the `earlier_arrangement`.
    pub(crate) fn open_again(
        source: &Source,
        supplied_table: Option<&Path>,
        earlier_arrangement: Option<&RawPath>,
    ) -> Result<Self> {
        let root = RawPath::root();
        let top = source.folder(&root).and_then(|folder| folder.list());
        let top = top.with_context(|| format!("cannot list {}", source.path().display()))?;
        let is_bag = bag::is_bag(source, &root, &top);
        let data = RawPath::from(bag::PAYLOAD);
        let payload = if is_bag && source.folder(&data).is_ok() { data } else { root.clone() };

        let mut lookup = PathLookup::new(source);
        let recognition = match earlier_arrangement {
            Some(earlier) if *earlier == payload => Recognition::Released,
            Some(_) => Recognition::Lenient,
            None => Recognition::All,
        };
        let mut layout = TransferLayout::detect(source, &mut lookup, payload, recognition);
        if !layout.payload.is_root() {
            layout.metadata.extend(lookup.find_child(&root, "metadata", EntryKind::Folder));
        }
        let mut collector = MetadataCollector::new(layout.arrangement.clone());
        for path in &layout.stray_files {
            collector.warn(path, "it lies beside the objects folder, so it is not shown");
        }
        let bag = is_bag.then(|| Bag::open(source, &root, &top, &mut collector));
        let mut member_rows = MemberRows::default();
        let (checksum_files, already_read) =
            DocumentationReader { source, lookup, collector: &mut collector }
                .read_metadata_folders(&layout, supplied_table, &mut member_rows)?;
        let source = source.clone();
        Ok(Self {
            source,
            layout,
            bag,
            packages: NestedPackages::default(),
            containers: MarkedContainers::default(),
            checksum_files,
            already_read,
            other_documentation: Vec::new(),
            member_rows,
            collector,
        })
    }

    /// The folder whose content is shown, relative to the top of the source.
    pub fn arrangement(&self) -> &RawPath {
        &self.layout.arrangement
    }

    /// The checksums that [`Self::observe`] needs of every file.
    pub fn algorithms(&self) -> Vec<Algorithm> {
        let listed = self.checksum_files.iter().map(|list| list.algorithm);
        let mut algorithms: Vec<_> =
            self.bag.iter().flat_map(Bag::algorithms).chain(listed).collect();
        algorithms.sort();
        algorithms.dedup();
        algorithms
    }

    /// Opens the bags and packages that a first walk noted. Returns what the crawl must know of them.
    pub(crate) fn open_packages(
        &mut self,
        markers: &PackageMarkers,
    ) -> (WalkPlan, WantedChecksums) {
        let mut wanted = WantedChecksums::new(self.algorithms());
        let Self { source, layout, collector, .. } = self;
        self.packages = NestedPackages::open(source, layout, markers, &mut wanted, collector);
        (collector.take_plan(), wanted)
    }

    /// Call for every entry of the whole source, in any order but with each container after its
    /// members.
    pub fn observe(&mut self, entry: &Entry) {
        let path = entry.path.resolve(&self.layout.arrangement);
        self.containers.observe(&path, entry);
        if entry.is_member() {
            return;
        }
        if let Some(bag) = &mut self.bag {
            bag.observe(&path, entry, &mut self.collector);
        }
        self.packages.observe(&path, entry, &mut self.collector);
        for list in &mut self.checksum_files {
            list.observe(&path, entry, &mut self.collector);
        }
        if let Some(kind) = DocumentationKind::classify(&path, entry.kind)
            .filter(|_| !self.already_read.contains(&path))
        {
            self.other_documentation.push((path, kind));
        }
    }

    /// Without `members`, nothing inside a container is read.
    pub(crate) fn into_metadata(self, members: Option<&dyn MemberStore>) -> TransferMetadata {
        let Self {
            source,
            layout,
            bag,
            packages,
            containers,
            checksum_files,
            mut other_documentation,
            member_rows,
            mut collector,
            ..
        } = self;
        if let Some(bag) = bag {
            bag.finish(&mut collector);
        }
        let (rights, copies) = packages.finish(&mut collector);
        for mut list in checksum_files {
            let is_metadata = |path: &RawPath| {
                layout.metadata.iter().any(|folder| path.strip_prefix(folder).is_some())
            };
            for (path, is_clutter) in list.finish(|_| "it is not in the transfer", &mut collector) {
                if !is_clutter && !is_metadata(&path) {
                    collector
                        .warn(&path, format!("it is not verified: {} does not list it", list.name));
                }
            }
        }
        other_documentation.sort_by(|a, b| a.0.cmp(&b.0));
        let tree =
            SourceWithMembers { source: &source, arrangement: &layout.arrangement, store: members };
        let mut reader = DocumentationReader {
            source: &source,
            lookup: PathLookup::new(&tree),
            collector: &mut collector,
        };
        reader.apply_member_rows(&layout, member_rows);
        reader.read_elsewhere(&layout, &other_documentation, rights);
        let mut copies = copies.finish(&layout.arrangement, &mut collector);
        if let Some(store) = members {
            copies.extend(containers.read(&source, &layout, store, &mut collector));
        }
        collector.into_metadata(copies)
    }
}
