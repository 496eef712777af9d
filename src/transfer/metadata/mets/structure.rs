//! Reads the structural maps of a METS file: the order of its files, their labels, and which
//! descriptions belong to which file or folder.

use std::collections::{BTreeMap, HashMap};

use roxmltree::Node;

use super::{
    descriptions::{Described, DescriptiveSections},
    files::MetsFile,
    xml::children_named,
};

/// Archivematica's own maps, whose labels are only the names on disk.
const GENERATED_MAPS: [&str; 3] =
    ["Archivematica default", "Normative Directory Structure", "Hierarchical"];

/// Paths are relative to the METS file's folder.
#[derive(Debug, Default)]
pub struct Structure {
    /// The paths of files, in order. The first mention of a file counts.
    pub sequence: Vec<String>,
    /// By path, where the empty one is the whole package. `None` if its divisions disagree, as the
    /// parts of one recording do.
    pub labels: BTreeMap<String, Option<String>>,
    /// By path, where the empty one is the whole package.
    pub folders: BTreeMap<String, Described>,
}

struct MapReader<'r, 'a, 'x> {
    descriptive: &'r DescriptiveSections<'a, 'x>,
    files: &'r mut [MetsFile],
    indexes: HashMap<String, usize>,
    has_labels: bool,
    structure: Structure,
}

/// Also adds to the descriptions of `files`.
pub fn parse(
    mets: Node<'_, '_>,
    descriptive: &DescriptiveSections<'_, '_>,
    files: &mut [MetsFile],
) -> Structure {
    let indexes = files.iter().enumerate().map(|(index, file)| (file.id.clone(), index)).collect();
    let structure = Structure::default();
    let mut reader = MapReader { descriptive, files, indexes, has_labels: false, structure };
    let is_generated =
        |map: &Node<'_, '_>| map.attribute("LABEL").is_some_and(|it| GENERATED_MAPS.contains(&it));
    let mut maps: Vec<_> = children_named(mets, "structMap").collect();
    // A map that a person made decides the order, and the others place the files that it omits.
    maps.sort_by_key(|map| (is_generated(map), has_type(*map, "physical")));
    for map in maps {
        reader.has_labels = !is_generated(&map);
        let earlier_labels = std::mem::take(&mut reader.structure.labels);
        children_named(map, "div").for_each(|top| reader.read_division(top, None));
        reader.structure.labels.extend(earlier_labels);
    }
    reader.structure
}

impl MapReader<'_, '_, '_> {
    /// `parent` is the path that the labels above `division` spell; `None` at the top.
    fn read_division(&mut self, division: Node<'_, '_>, parent: Option<&str>) {
        let label = division.attribute("LABEL").unwrap_or_default();
        let path = match parent {
            None if label != "objects" => String::new(),
            None | Some("") => label.to_owned(),
            Some(parent) => format!("{parent}/{label}"),
        };
        let targets = self.targets(division);
        let mut children: Vec<_> = children_named(division, "div").collect();
        let is_folder = has_type(division, "directory");
        if !is_folder && self.is_one_file(&targets) {
            for (path, index) in &targets {
                if let Some(index) = *index {
                    self.descriptive.describe(division, &mut self.files[index].described);
                }
                self.add_label(path, label);
            }
        } else if parent.is_none() || is_folder && !path.is_empty() {
            let folder = if path == "objects" { "" } else { &path };
            if division.has_attribute("DMDID") {
                let described = self.structure.folders.entry(folder.to_owned()).or_default();
                self.descriptive.describe(division, described);
            }
            if !is_folder {
                self.add_label("", label);
            }
        }
        self.structure.sequence.extend(targets.into_iter().map(|(path, _)| path));
        let order = |child: &Node<'_, '_>| child.attribute("ORDER")?.trim().parse::<i64>().ok();
        children.sort_by_key(|child| order(child).unwrap_or(i64::MAX));
        children.into_iter().for_each(|child| self.read_division(child, Some(&path)));
    }

    /// The files that `division` itself points at, with their indexes. A transfer's
    /// `mets_structmap.xml` has no file section, and gives their paths in `CONTENTIDS`.
    fn targets(&self, division: Node<'_, '_>) -> Vec<(String, Option<usize>)> {
        let target = |pointer: Node<'_, '_>| match pointer
            .attribute("FILEID")
            .and_then(|id| self.indexes.get(id))
        {
            Some(&index) => Some((self.files[index].path.clone(), Some(index))),
            None => Some((pointer.attribute("CONTENTIDS")?.to_owned(), None)),
        };
        let pointers = children_named(division, "fptr").flat_map(|it| it.descendants());
        let mut targets: Vec<_> = pointers.filter_map(target).collect();
        targets.dedup();
        targets
    }

    /// Whether `targets` are one file, or an original and its copies.
    fn is_one_file(&self, targets: &[(String, Option<usize>)]) -> bool {
        let group = |target: &(String, Option<usize>)| self.files[target.1?].group.as_ref();
        let first = targets.first().and_then(group);
        targets.len() == 1 || first.is_some() && targets.iter().all(|it| group(it) == first)
    }

    fn add_label(&mut self, path: &str, label: &str) {
        let label = label.trim();
        if self.has_labels && !label.is_empty() {
            let first = self.structure.labels.entry(path.to_owned());
            first.or_insert_with(|| Some(label.to_owned())).take_if(|first| first != label);
        }
    }
}

fn has_type(node: Node<'_, '_>, name: &str) -> bool {
    node.attribute("TYPE").is_some_and(|it| it.eq_ignore_ascii_case(name))
}
