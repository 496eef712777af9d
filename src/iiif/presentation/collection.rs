//! Collections: one for each level of the hierarchy of references, and one for the parts of a large
//! accession. A level with too many members is divided into sections, recursively.

use std::{collections::HashMap, ops::Range, sync::Arc};

use super::{
    config::PresentationConfig,
    description::accession_label,
    hierarchy::HierarchyChild,
    json,
    parts::{Part, is_divided},
    presenter::Presenter,
    resource::{Link, ResourceProperties, Standalone, WithItems},
    text::DisplayText,
};
use crate::{
    access::View,
    model::{Behavior, Reference},
};

/// One Collection: a level, or a section of it. Its members are its parts, then its children.
#[derive(Debug, Clone)]
pub struct CollectionLevel<'a> {
    pub reference: Option<&'a Reference>,
    /// The accession that has exactly this reference.
    pub accession: Option<&'a View>,
    pub parts: &'a [Part],
    pub children: &'a [HierarchyChild],
    pub section: Option<Range<u64>>,
}

impl CollectionLevel<'_> {
    /// The indexes of its members.
    fn member_range(&self) -> Range<usize> {
        let count = self.parts.len() + self.children.len();
        let clamp = |index: u64| usize::try_from(index).map_or(count, |index| index.min(count));
        self.section.as_ref().map_or(0..count, |section| clamp(section.start)..clamp(section.end))
    }

    /// Empty when the members are few enough to list.
    pub fn sections(&self, limit: u64) -> Vec<Range<u64>> {
        let members = self.member_range();
        let start = members.start as u64;
        let count = members.len() as u64;
        let mut section_size = 1;
        while count.div_ceil(section_size) > limit {
            section_size *= limit;
        }
        let section = |n| start + n * section_size..start + (n + 1) * section_size;
        if section_size == 1 {
            Vec::new()
        } else {
            (0..count.div_ceil(section_size)).map(section).collect()
        }
    }

    /// The children that this Collection lists directly. Empty if it lists sections.
    pub(crate) fn listed_children(&self, limit: u64) -> &[HierarchyChild] {
        let Range { start, end } = self.member_range();
        let [start, end] = [start, end].map(|index| index.saturating_sub(self.parts.len()));
        let listed = self.children.get(start..end).filter(|_| self.sections(limit).is_empty());
        listed.unwrap_or_default()
    }

    fn with_section(&self, section: Range<u64>) -> Self {
        Self { section: Some(section), ..self.clone() }
    }

    /// The section that lists this one; `None` when the level itself does.
    fn parent_section(&self, limit: u64) -> Option<Self> {
        let section = self.section.as_ref()?;
        let narrow = |level: &Self| {
            let contains_section =
                |outer: &Range<u64>| outer.start <= section.start && section.end <= outer.end;
            let outer =
                level.sections(limit).into_iter().find(|s| contains_section(s) && s != section)?;
            Some(level.with_section(outer))
        };
        std::iter::successors(narrow(&Self { section: None, ..self.clone() }), narrow).last()
    }

    /// The names of its first and last member.
    fn section_label(&self) -> DisplayText<'static> {
        let name = |index: usize| match index.checked_sub(self.parts.len()) {
            None => (index + 1).to_string(),
            Some(child) => self.children[child].reference.to_string(),
        };
        let mut members = self.member_range();
        let ends = members.next().into_iter().chain(members.next_back());
        DisplayText::Plain(ends.map(name).collect::<Vec<_>>().join(" – "))
    }
}

impl PresentationConfig {
    /// The Collection as JSON. `views` are those of the accessions among
    /// [`CollectionLevel::listed_children`]. `None` when there is no such level or section.
    pub fn collection(
        &self,
        level: &CollectionLevel<'_>,
        views: &HashMap<Reference, Arc<View>>,
    ) -> Option<Vec<u8>> {
        let limit = self.site.collection_members;
        let reference = level.reference;
        let may_be_empty =
            level.section.is_none() && (reference.is_none() || level.accession.is_some());
        if level.member_range().is_empty() && !may_be_empty {
            return None;
        }
        let id = self.addresses.collection(reference);
        let presenter = level.accession.map(|view| Presenter::new(self, view));
        let (mut properties, parent) = match (&level.section, &presenter) {
            (Some(section), _) => {
                let id = self.addresses.collection_section(reference, section.clone());
                let parent = match level.parent_section(limit).and_then(|outer| outer.section) {
                    Some(section) => Link::new(
                        self.addresses.collection_section(reference, section),
                        "Collection",
                    ),
                    None => self.level_link(reference),
                };
                (self.publisher_properties(id, "Collection", level.section_label()), Some(parent))
            }
            (None, presenter) => {
                let properties = match presenter {
                    Some(presenter) => presenter.accession_properties(id, "Collection"),
                    None => ResourceProperties {
                        homepage: Vec::from_iter(reference.and_then(|r| self.catalogue_link(r))),
                        ..self.publisher_properties(id, "Collection", self.level_label(reference))
                    },
                };
                (properties, reference.map(|level| self.level_link(level.parent().as_ref())))
            }
        };
        if !level.parts.is_empty() && level.children.is_empty() {
            properties.behavior.push(Behavior::MultiPart.as_str());
        }
        let resource = WithItems { properties, items: self.collection_items(level, views) };
        let part_of = Vec::from_iter(parent);
        Some(json::to_bytes(&Standalone {
            context: self.json_ld_context(false),
            resource,
            part_of,
        }))
    }

    fn collection_items<'a>(
        &'a self,
        level: &'a CollectionLevel<'a>,
        views: &'a HashMap<Reference, Arc<View>>,
    ) -> Vec<ResourceProperties<'a>> {
        let urls = &self.addresses;
        let limit = self.site.collection_members;
        let manifest = |view: &'a View| {
            let id = urls.manifest(&view.accession.reference);
            ResourceProperties::new(id, "Manifest", accession_label(view))
        };
        let sections = level.sections(limit);
        if !sections.is_empty() {
            let section = |section: Range<u64>| {
                let label = level.with_section(section.clone()).section_label();
                ResourceProperties::new(
                    urls.collection_section(level.reference, section),
                    "Collection",
                    label,
                )
            };
            return sections.into_iter().map(section).collect();
        }
        if level.member_range().is_empty() {
            return Vec::from_iter(level.accession.map(manifest));
        }
        let accession_name = level.accession.map(accession_label).unwrap_or_default();
        let parts = level.member_range().map_while(|index| level.parts.get(index));
        let mut items: Vec<_> = parts
            .map(|part| {
                ResourceProperties::new(
                    urls.part(part.first),
                    "Manifest",
                    part.label(&accession_name),
                )
            })
            .collect();
        for HierarchyChild { reference, is_level, .. } in level.listed_children(limit) {
            let view = views.get(reference).map(Arc::as_ref);
            items.extend(view.map(manifest));
            if *is_level || view.is_some_and(|view| is_divided(view, &self.site)) {
                let label = view
                    .map_or_else(|| DisplayText::plain(reference), |v| accession_label(v).into());
                let mut item =
                    ResourceProperties::new(urls.collection(Some(reference)), "Collection", label);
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
    use crate::iiif::presentation::Hierarchy;

    #[test]
    fn sections_nest_until_none_has_too_many_members() {
        let hierarchy: Hierarchy = (0..11).map(|n| n.to_string().parse().unwrap()).collect();
        let children = hierarchy.children(None);
        let top = CollectionLevel {
            reference: None,
            accession: None,
            parts: &[],
            children,
            section: None,
        };
        assert_eq!(top.sections(3), [0..9, 9..18]);
        assert_eq!(top.with_section(0..9).sections(3), [0..3, 3..6, 6..9]);
        assert_eq!(top.with_section(9..18).listed_children(3), &children[9..]);
        assert_eq!(top.with_section(3..6).parent_section(3).unwrap().section, Some(0..9));
        assert!(
            top.with_section(0..9).parent_section(3).is_none() && top.listed_children(3).is_empty()
        );
    }
}
