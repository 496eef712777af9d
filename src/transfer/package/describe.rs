//! Gives a package's entries the descriptions, original names and order in its METS file.

use super::{
    control_files::PackageFolder,
    inventory::{Inventory, is_original},
    original_names,
};
use crate::{
    model::{Description, Field, LanguageMap, RawPath, display_name},
    transfer::{
        collector::MetadataCollector,
        metadata::{Mets, Structure},
    },
};

pub fn apply(
    mets: &Mets,
    package: &PackageFolder,
    inventory: &Inventory<'_>,
    collector: &mut MetadataCollector,
) {
    for file in mets.files.iter().filter(|file| inventory.original_of(file).is_none()) {
        let stated = file.described.original_name.as_deref().and_then(original_names::last_name);
        let listed = file.path.rsplit('/').next();
        let label = mets.structure.labels.get(&file.path).and_then(Option::as_deref);
        let label = label.filter(|&label| ![stated, listed].contains(&Some(label)));
        for path in inventory.standing_for(&file.path) {
            let name = stated.or(listed.filter(|_| inventory.is_dip));
            describe(path, titled(&file.described.description, label), name, collector);
        }
    }
    // A DIP's `objects` is flat.
    if !inventory.is_dip {
        describe_folders(mets, package, collector);
    }
    let whole = mets.structure.folders.get("").map(|it| it.description.clone()).unwrap_or_default();
    let label = mets.structure.labels.get("").and_then(Option::as_deref);
    collector.describe_by_default(&package.outermost, titled(&whole, label));
    for path in mets.structure.sequence.iter().flat_map(|path| inventory.standing_for(path)) {
        collector.place_next(&package.objects, path);
    }
}

/// Applies a transfer's own structural map. `find` gives the file at a path in it.
pub fn apply_map(
    structure: &Structure,
    top: &RawPath,
    mut find: impl FnMut(&str) -> Option<RawPath>,
    collector: &mut MetadataCollector,
) {
    for listed in &structure.sequence {
        let Some(path) = find(listed) else { continue };
        let label = structure.labels.get(listed).and_then(Option::as_deref);
        collector.describe_by_default(&path, titled(&Description::default(), label));
        collector.place_next(top, &path);
    }
}

fn describe_folders(mets: &Mets, package: &PackageFolder, collector: &mut MetadataCollector) {
    let on_disk =
        |listed: &str| Some(package.objects.join(listed.strip_prefix("objects/")?.as_bytes()));
    for (listed, described) in &mets.structure.folders {
        let Some(path) = on_disk(listed) else { continue };
        let name = described.original_name.as_deref().and_then(original_names::last_name);
        describe(&path, described.description.clone(), name, collector);
    }
    let is_stated = |listed: &str| {
        mets.structure.folders.get(listed).is_some_and(|it| it.original_name.is_some())
    };
    for (listed, name) in original_names::of_folders(mets.files.iter().filter(|it| is_original(it)))
    {
        if let Some(path) = on_disk(listed).filter(|_| !is_stated(listed)) {
            describe(&path, Description::default(), Some(name), collector);
        }
    }
}

/// A division's label is the title of what has no other.
fn titled(description: &Description, label: Option<&str>) -> Description {
    let mut description = description.clone();
    if let Some(label) = label.filter(|_| description.title.is_empty()) {
        description.title = LanguageMap::plain(label);
    }
    description
}

fn describe(
    path: &RawPath,
    mut description: Description,
    original_name: Option<&str>,
    collector: &mut MetadataCollector,
) {
    if let Some(name) = original_name.filter(|name| name.as_bytes() != path.name()) {
        let value = LanguageMap::plain(display_name(name.as_bytes()));
        description.fields.push(Field { name: Description::ORIGINAL_NAME.to_owned(), value });
    }
    if collector.is_shown(path) {
        collector.describe_by_default(path, description);
    }
}
