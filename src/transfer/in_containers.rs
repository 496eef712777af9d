//! Reads the bags, packages and tables inside containers, as those in a folder are read. That must
//! wait until the crawl has unpacked them.

use std::{collections::BTreeSet, io, ops::RangeInclusive};

use super::{
    checksums::WantedChecksums,
    collector::MetadataCollector,
    documentation::{DocumentationKind, DocumentationReader},
    file_tree::FileTree,
    layout::TransferLayout,
    lookup::PathLookup,
    markers::PackageMarkers,
    members::{ContainerFiles, MemberStore},
    nested::NestedPackages,
};
use crate::{
    access::{Level, Period},
    model::{Entry, NormalizedCopy, Position, ProblemKind, RawPath},
};

const CONTROL_FILE_REASON: &str = "it is transfer documentation";

/// The containers whose members' names suggest a bag, a package or a table.
#[derive(Debug, Default)]
pub struct MarkedContainers {
    /// Such members, until their container comes.
    members: BTreeSet<Position>,
    /// With paths that are relative to the top of the source.
    containers: Vec<(RawPath, RangeInclusive<Position>)>,
}

impl MarkedContainers {
    /// A container must come after its members.
    pub fn observe(&mut self, path: &RawPath, entry: &Entry) {
        let positions = entry.position..=entry.last;
        if entry.has_members() && self.members.extract_if(positions.clone(), |_| true).count() > 0 {
            self.containers.push((path.clone(), positions));
        }
        if entry.is_member() && entry.left_out.is_none() {
            let mut markers = PackageMarkers::default();
            markers.observe(entry);
            if !markers.is_empty() || DocumentationKind::classify(path, entry.kind).is_some() {
                self.members.insert(entry.position);
            }
        }
    }

    /// Returns the access and preservation copies in them.
    pub fn read(
        self,
        source: &dyn FileTree,
        layout: &TransferLayout,
        store: &dyn MemberStore,
        collector: &mut MetadataCollector,
    ) -> Vec<NormalizedCopy> {
        let mut copies = Vec::new();
        for (path, positions) in &self.containers {
            match read_container(source, layout, store, positions, collector) {
                Ok(found) => copies.extend(found),
                Err(error) => {
                    let message = format!("its checksums and rights cannot be read: {error}");
                    collector.add_problem(path, ProblemKind::Unreadable, message);
                }
            }
        }
        copies
    }
}

fn read_container(
    source: &dyn FileTree,
    layout: &TransferLayout,
    store: &dyn MemberStore,
    positions: &RangeInclusive<Position>,
    collector: &mut MetadataCollector,
) -> io::Result<Vec<NormalizedCopy>> {
    let arrangement = &layout.arrangement;
    let mut members = store.members(positions)?;
    let mut markers = PackageMarkers::default();
    members.iter().for_each(|member| markers.observe(member));
    let mut wanted = WantedChecksums::default();
    let tree = ContainerFiles::new(source.path(), arrangement, store, &members);
    let mut packages = NestedPackages::open(&tree, layout, &markers, &mut wanted, collector);
    // The members are catalogued already, so control files are closed instead of left out.
    let closed = [Period::new(Level::Closed, Some(CONTROL_FILE_REASON.to_owned()), None)];
    for path in collector.take_plan().documentation {
        collector.restrict(&path.resolve(arrangement), &closed);
    }

    store.add_checksums(&mut members, &wanted)?;
    let mut documentation = Vec::new();
    for member in &members {
        let path = member.path.resolve(arrangement);
        packages.observe(&path, member, collector);
        documentation.extend(DocumentationKind::classify(&path, member.kind).map(|it| (path, it)));
    }
    documentation.sort_by(|a, b| a.0.cmp(&b.0));
    let (rights, copies) = packages.finish(collector);
    let tree = ContainerFiles::new(source.path(), arrangement, store, &members);
    DocumentationReader { source: &tree, lookup: PathLookup::new(&tree), collector }
        .read_elsewhere(layout, &documentation, rights);
    Ok(copies.finish(arrangement, collector))
}
