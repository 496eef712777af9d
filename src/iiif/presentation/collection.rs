//! The hierarchy of references as Collections: `PP/CRI` holds `PP/CRI/A`, and a large accession
//! holds its parts. A level with too many members is divided into sections, and those likewise.

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
    sync::Arc,
};

use super::{
    Part, Presenter, Setting, accession_label, is_divided, json,
    resource::{Described, Holding, Link, Standalone},
    text::Text,
};
use crate::{
    access::View,
    model::{Behavior, Reference, natural_key},
};

/// The references directly below each level, in natural order.
#[derive(Debug, Default)]
pub struct Hierarchy {
    levels: HashMap<Option<Reference>, Vec<Child>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Child {
    pub reference: Reference,
    pub is_accession: bool,
    pub is_level: bool,
}

impl FromIterator<Reference> for Hierarchy {
    fn from_iter<I: IntoIterator<Item = Reference>>(accessions: I) -> Self {
        let mut levels: HashMap<_, BTreeMap<_, Child>> = HashMap::new();
        for accession in accessions {
            let upwards = std::iter::successors(Some(accession), Reference::parent);
            for (height, reference) in upwards.enumerate() {
                let level = levels.entry(reference.parent()).or_default();
                let key = natural_key(reference.as_str().as_bytes());
                let child = Child { reference, is_accession: false, is_level: false };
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
    pub fn below(&self, level: Option<&Reference>) -> &[Child] {
        self.levels.get(&level.cloned()).map_or(&[], Vec::as_slice)
    }

    pub fn levels(&self) -> impl Iterator<Item = Option<&Reference>> {
        self.levels.keys().map(Option::as_ref)
    }
}

/// One Collection: a level, or a section of it. Its members are its parts, then its children.
#[derive(Debug, Clone)]
pub struct Level<'a> {
    pub reference: Option<&'a Reference>,
    /// The accession that has this very reference.
    pub accession: Option<&'a View>,
    pub parts: &'a [Part],
    pub children: &'a [Child],
    pub section: Option<Range<u64>>,
}

impl Level<'_> {
    fn members(&self) -> Range<usize> {
        let count = self.parts.len() + self.children.len();
        let within = |index: u64| usize::try_from(index).map_or(count, |index| index.min(count));
        self.section.as_ref().map_or(0..count, |of| within(of.start)..within(of.end))
    }

    /// Empty when the members are few enough to list.
    pub fn sections(&self, limit: u64) -> Vec<Range<u64>> {
        let members = self.members();
        let (start, count) = (members.start as u64, members.len() as u64);
        let mut each = 1;
        while count.div_ceil(each) > limit {
            each *= limit;
        }
        let section = |n| start + n * each..start + (n + 1) * each;
        if each == 1 { Vec::new() } else { (0..count.div_ceil(each)).map(section).collect() }
    }

    /// The children that this document names one by one.
    pub fn listed(&self, limit: u64) -> &[Child] {
        let Range { start, end } = self.members();
        let [start, end] = [start, end].map(|index| index.saturating_sub(self.parts.len()));
        let listed = self.children.get(start..end).filter(|_| self.sections(limit).is_empty());
        listed.unwrap_or_default()
    }

    fn part_of(&self, section: Range<u64>) -> Self {
        Self { section: Some(section), ..self.clone() }
    }

    /// The section that lists this one; `None` when the level itself does.
    fn holder(&self, limit: u64) -> Option<Self> {
        let own = self.section.as_ref()?;
        let inner = |level: &Self| {
            let holds = |outer: &Range<u64>| outer.start <= own.start && own.end <= outer.end;
            let outer = level.sections(limit).into_iter().find(|s| holds(s) && s != own)?;
            Some(level.part_of(outer))
        };
        std::iter::successors(inner(&Self { section: None, ..self.clone() }), inner).last()
    }

    /// Its first and last member, as a section is called.
    fn extent(&self) -> Text<'static> {
        let name = |index: usize| match index.checked_sub(self.parts.len()) {
            None => (index + 1).to_string(),
            Some(child) => self.children[child].reference.to_string(),
        };
        let mut members = self.members();
        let ends = members.next().into_iter().chain(members.next_back());
        Text::Plain(ends.map(name).collect::<Vec<_>>().join(" – "))
    }
}

impl Setting {
    /// `views` are those of the accessions among [`Level::listed`]. `None` when there is no such
    /// level or section.
    pub fn collection(
        &self,
        level: &Level<'_>,
        views: &HashMap<Reference, Arc<View>>,
    ) -> Option<Vec<u8>> {
        let (limit, reference) = (self.site.collection_members, level.reference);
        let stands_alone =
            level.section.is_none() && (reference.is_none() || level.accession.is_some());
        if level.members().is_empty() && !stands_alone {
            return None;
        }
        let id = self.addresses.collection(reference);
        let presenter = level.accession.map(|view| Presenter::new(self, view));
        let (mut described, holder) = match (&level.section, &presenter) {
            (Some(of), _) => {
                let id = self.addresses.section(reference, of.clone());
                let holder = match level.holder(limit).and_then(|outer| outer.section) {
                    Some(of) => Link::new(self.addresses.section(reference, of), "Collection"),
                    None => self.level_link(reference),
                };
                (self.published(id, "Collection", level.extent()), Some(holder))
            }
            (None, presenter) => {
                let described = match presenter {
                    Some(presenter) => presenter.accession(id, "Collection"),
                    None => Described {
                        homepage: Vec::from_iter(reference.and_then(|r| self.catalogue_record(r))),
                        ..self.published(id, "Collection", self.level_label(reference))
                    },
                };
                (described, reference.map(|level| self.level_link(level.parent().as_ref())))
            }
        };
        if !level.parts.is_empty() && level.children.is_empty() {
            described.behavior.push(Behavior::MultiPart.as_str());
        }
        let resource = Holding { described, items: self.members(level, views) };
        let part_of = Vec::from_iter(holder);
        Some(json::bytes(&Standalone { context: self.context(false), resource, part_of }))
    }

    fn members<'a>(
        &'a self,
        level: &'a Level<'a>,
        views: &'a HashMap<Reference, Arc<View>>,
    ) -> Vec<Described<'a>> {
        let (addresses, limit) = (&self.addresses, self.site.collection_members);
        let manifest = |view: &'a View| {
            let id = addresses.manifest(&view.accession.reference);
            Described::new(id, "Manifest", accession_label(view))
        };
        let sections = level.sections(limit);
        if !sections.is_empty() {
            let section = |of: Range<u64>| {
                let label = level.part_of(of.clone()).extent();
                Described::new(addresses.section(level.reference, of), "Collection", label)
            };
            return sections.into_iter().map(section).collect();
        }
        if level.members().is_empty() {
            return Vec::from_iter(level.accession.map(manifest));
        }
        let whole = level.accession.map(accession_label).unwrap_or_default();
        let parts = level.members().map_while(|index| level.parts.get(index));
        let mut items: Vec<_> = parts
            .map(|part| Described::new(addresses.part(part.first), "Manifest", part.label(&whole)))
            .collect();
        for Child { reference, is_level, .. } in level.listed(limit) {
            let view = views.get(reference).map(Arc::as_ref);
            items.extend(view.map(manifest));
            if *is_level || view.is_some_and(|view| is_divided(view, &self.site)) {
                let label =
                    view.map_or_else(|| Text::plain(reference), |v| accession_label(v).into());
                let mut item =
                    Described::new(addresses.collection(Some(reference)), "Collection", label);
                item.behavior.extend((!is_level).then_some(Behavior::MultiPart.as_str()));
                items.push(item);
            }
        }
        items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hierarchy<T: AsRef<str>>(references: impl IntoIterator<Item = T>) -> Hierarchy {
        references.into_iter().map(|text| text.as_ref().parse::<Reference>().unwrap()).collect()
    }

    #[test]
    fn a_reference_can_be_an_accession_and_a_level_and_numbers_sort_by_value() {
        let hierarchy = hierarchy(["PP/10", "PP/2/a", "PP/2", "MS"]);
        let below = hierarchy.below(Some(&"PP".parse().unwrap()));
        let seen: Vec<_> =
            below.iter().map(|c| (c.reference.as_str(), c.is_accession, c.is_level)).collect();
        assert_eq!(seen, [("PP/2", true, true), ("PP/10", true, false)]);
        assert_eq!(hierarchy.below(None).len(), 2);
    }

    #[test]
    fn sections_nest_until_none_has_too_many_members() {
        let hierarchy = hierarchy((0..11).map(|n| n.to_string()));
        let children = hierarchy.below(None);
        let top = Level { reference: None, accession: None, parts: &[], children, section: None };
        assert_eq!(top.sections(3), [0..9, 9..18]);
        assert_eq!(top.part_of(0..9).sections(3), [0..3, 3..6, 6..9]);
        assert_eq!(top.part_of(9..18).listed(3), &children[9..]);
        assert_eq!(top.part_of(3..6).holder(3).unwrap().section, Some(0..9));
        assert!(top.part_of(0..9).holder(3).is_none() && top.listed(3).is_empty());
    }
}
