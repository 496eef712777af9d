//! The tree that references form: `PP/CRI` is a level that contains `PP/CRI/A`.

use std::collections::{BTreeMap, HashMap};

use crate::model::{Reference, natural_key};

/// The references directly below each level, in natural order.
#[derive(Debug, Default)]
pub struct Hierarchy {
    levels: HashMap<Option<Reference>, Vec<HierarchyChild>>,
}

/// A reference may be both an accession and a level with references below it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct HierarchyChild {
    pub reference: Reference,
    pub is_accession: bool,
    pub is_level: bool,
}

impl FromIterator<Reference> for Hierarchy {
    fn from_iter<I: IntoIterator<Item = Reference>>(accessions: I) -> Self {
        let mut levels: HashMap<_, BTreeMap<_, HierarchyChild>> = HashMap::new();
        for accession in accessions {
            let ancestors = std::iter::successors(Some(accession), Reference::parent);
            for (height, reference) in ancestors.enumerate() {
                let level = levels.entry(reference.parent()).or_default();
                let key = natural_key(reference.as_str().as_bytes());
                let child = HierarchyChild { reference, is_accession: false, is_level: false };
                let child = level.entry(key).or_insert(child);
                child.is_accession |= height == 0;
                child.is_level |= height > 0;
            }
        }
        let sorted =
            |(level, children): (_, BTreeMap<_, _>)| (level, children.into_values().collect());
        Self { levels: levels.into_iter().map(sorted).collect() }
    }
}

impl Hierarchy {
    /// The references directly below `level`; `None` for the top.
    pub(crate) fn children(&self, level: Option<&Reference>) -> &[HierarchyChild] {
        self.levels.get(&level.cloned()).map_or(&[], Vec::as_slice)
    }

    pub fn levels(&self) -> impl Iterator<Item = Option<&Reference>> {
        self.levels.keys().map(Option::as_ref)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_can_be_an_accession_and_a_level_and_numbers_sort_by_value() {
        let references = ["PP/10", "PP/2/a", "PP/2", "MS"].map(|text| text.parse().unwrap());
        let hierarchy = Hierarchy::from_iter(references);
        let children = hierarchy.children(Some(&"PP".parse().unwrap()));
        let summary: Vec<_> =
            children.iter().map(|c| (c.reference.as_str(), c.is_accession, c.is_level)).collect();
        assert_eq!(summary, [("PP/2", true, true), ("PP/10", true, false)]);
        assert_eq!(hierarchy.children(None).len(), 2);
    }
}
