//! The bags, AIPs and DIPs in a source, at any depth. They are opened before the crawl, so that its
//! one read of each file gives every checksum that they need.

use std::collections::{BTreeSet, HashMap};

use super::{
    bag,
    bag::Bag,
    by_folder::ByFolder,
    checksums::WantedChecksums,
    collector::MetadataCollector,
    copy_links::CopyLinks,
    documentation,
    file_tree::FileTree,
    layout::{TransferLayout, has_transfer_files},
    markers::PackageMarkers,
    metadata::MetadataFile,
    package::{MetsFixity, PackageReader},
};
use crate::{
    crawl::typed_path::normalize_name,
    model::{Entry, RawPath},
};

/// Paths are relative to the top of the source. The source's own bag is not among these.
#[derive(Debug, Default)]
pub struct NestedPackages {
    bags: ByFolder<Bag>,
    fixities: ByFolder<Vec<MetsFixity>>,
    copies: CopyLinks,
    /// The rights in each package's METS file.
    rights: HashMap<RawPath, MetadataFile>,
}

impl NestedPackages {
    /// Also adds the algorithms that they need to `wanted`.
    pub fn open(
        tree: &dyn FileTree,
        layout: &TransferLayout,
        markers: &PackageMarkers,
        wanted: &mut WantedChecksums,
        collector: &mut MetadataCollector,
    ) -> Self {
        let arrangement = &layout.arrangement;
        // In this order, a package comes before those inside it.
        let resolve = |paths: &BTreeSet<RawPath>| -> BTreeSet<_> {
            paths.iter().map(|path| path.resolve(arrangement)).collect()
        };
        let mut packages = Self::default();
        let Self { bags, fixities, copies, rights } = &mut packages;
        let mut reader = PackageReader { tree, collector, copies, rights };
        for root in resolve(&markers.packages) {
            if root == layout.payload || reader.collector.is_shown(&root) {
                let found = reader.read(&root);
                wanted.add(&root, arrangement, found.iter().flat_map(MetsFixity::algorithms));
                fixities.insert(&root, found);
            }
        }
        for file in resolve(&markers.structural_maps) {
            let root = file.ancestors().nth(1).unwrap_or_default();
            // An AIP's METS file has the map already.
            let is_merged = fixities.along(&root).any(|found| !found.is_empty());
            if !is_merged && (root == layout.payload || reader.collector.is_shown(&root)) {
                reader.read_structural_map(&file);
            }
        }
        // An AIP's logs have the `bagit.txt` of a bag that it was made from, without the payload.
        for root in resolve(&markers.bags).into_iter().filter(|root| !root.is_root()) {
            let top = tree.list(&root).unwrap_or_default();
            if collector.is_shown(&root) && bag::is_bag(tree, &root, &top) {
                let mut bag = Bag::open(tree, &root, &top, collector);
                let is_in_own_bag = !layout.payload.is_root();
                if is_in_own_bag || bags.along(&root).any(|outer| outer.has_in_payload(&root)) {
                    bag.only_warn_of_changed_tag_files();
                }
                wanted.add(&root, arrangement, bag.algorithms());
                bags.insert(&root, bag);
            }
        }
        let parents = resolve(&markers.copy_folders).into_iter().filter_map(|it| it.parent());
        let top_of = |parent: RawPath| match normalize_name(parent.name()) == "objects" {
            true => (parent.parent().unwrap_or_default(), parent),
            false => (parent.clone(), parent),
        };
        let is_transfer = |(top, parent): &(RawPath, RawPath)| {
            *top == layout.payload && *arrangement != layout.payload
                || has_transfer_files(tree, top)
                || has_transfer_files(tree, parent)
        };
        for top in BTreeSet::from_iter(parents.map(top_of).filter(is_transfer).map(|it| it.0)) {
            let is_in_mets =
                |path: &RawPath| fixities.along(path).flatten().any(|it| it.lists(path));
            documentation::link_copies(tree, &top, is_in_mets, copies, collector);
        }
        packages
    }

    pub fn observe(&mut self, path: &RawPath, entry: &Entry, collector: &mut MetadataCollector) {
        self.bags.for_each_along(path, |bag| bag.observe(path, entry, collector));
        self.fixities.for_each_along(path, |fixities| {
            fixities.iter_mut().for_each(|fixity| fixity.observe(path, entry, collector))
        });
        self.copies.observe(path, entry);
    }

    /// Reports what the crawl did not find. Returns the rights that are still to be applied, by
    /// their file, and the copies.
    pub fn finish(
        self,
        collector: &mut MetadataCollector,
    ) -> (HashMap<RawPath, MetadataFile>, CopyLinks) {
        self.bags.into_values().for_each(|bag| bag.finish(collector));
        self.fixities.into_values().flatten().for_each(|fixity| fixity.finish(collector));
        (self.rights, self.copies)
    }
}
