//! Reads the descriptive sections of a METS file. Archivematica writes each column of a
//! `metadata.csv` as an element, so they are read as those columns.

use std::collections::HashMap;

use roxmltree::Node;

use super::xml::{children_named, descendants_named, is_superseded, text_of};
use crate::{
    model::{Description, LanguageMap},
    tabular::DataRow,
    transfer::metadata::{column::MetadataColumn, statement::EntryStatement},
};

/// What the sections that are linked to one file or folder say.
#[derive(Debug, Clone, Default)]
pub struct Described {
    pub description: Description,
    /// As PREMIS gives it: a whole path.
    pub original_name: Option<String>,
}

/// The `dmdSec`s that are in force, by id.
pub struct DescriptiveSections<'a, 'x>(HashMap<&'a str, Node<'a, 'x>>);

impl<'a, 'x> DescriptiveSections<'a, 'x> {
    pub fn index(mets: Node<'a, 'x>) -> Self {
        let sections = children_named(mets, "dmdSec").filter(|section| !is_superseded(section));
        Self(sections.filter_map(|section| Some((section.attribute("ID")?, section))).collect())
    }

    /// Adds what the sections in the `DMDID` of `node` say.
    pub fn describe(&self, node: Node<'_, '_>, described: &mut Described) {
        let ids = node.attribute("DMDID").unwrap_or_default().split_whitespace();
        let mut sections: Vec<_> = ids.filter_map(|id| self.0.get(id).copied()).collect();
        sections.sort_by_key(|section| section.attribute("CREATED"));
        // Older versions of Archivematica add an update without marking what it replaces.
        let is_update = |section: &Node<'_, '_>| {
            section.attribute("STATUS").is_some_and(|it| it.starts_with("update"))
        };
        let updates = sections.iter().enumerate().filter(|(_, section)| is_update(section));
        let last_updates: HashMap<_, _> =
            updates.map(|(index, &section)| (metadata_type(section), index)).collect();
        for (index, &section) in sections.iter().enumerate() {
            let kind = metadata_type(section);
            if last_updates.get(kind).is_some_and(|&update| update > index) {
                continue;
            }
            let name = text_of(Some(section), "originalName");
            if !name.is_empty() {
                described.original_name = Some(name.to_owned());
            }
            let titles = descendants_named(section, "titleInfo").take(usize::from(kind == "MODS"));
            let titles = titles.flat_map(|info| children_named(info, "title"));
            let stated = parse_columns(columns_of(section).chain(titles)).description;
            // Whether a layout is valid depends on the entry, which is not known here.
            described.description.overlay(Description {
                viewing_direction: None,
                behaviors: Vec::new(),
                ..stated
            });
        }
    }
}

fn metadata_type<'a>(section: Node<'a, '_>) -> &'a str {
    let wrap = section.first_element_child();
    let kind = wrap.and_then(|wrap| wrap.attribute("OTHERMDTYPE").or(wrap.attribute("MDTYPE")));
    kind.unwrap_or_default()
}

/// The values of a section of Dublin Core, or of Archivematica's section for all other columns.
pub fn columns_of<'a, 'x>(section: Node<'a, 'x>) -> impl Iterator<Item = Node<'a, 'x>> {
    let has_columns = matches!(metadata_type(section), "DC" | "CUSTOM");
    let nodes = section.descendants().take_while(move |_| has_columns);
    nodes.filter(|node| {
        node.is_element()
            && node.first_element_child().is_none()
            && node.text().is_some_and(|text| !text.trim().is_empty())
    })
}

/// Reads `elements` as one row of a table, with their names as its headings.
pub fn parse_columns<'a, 'x: 'a>(elements: impl Iterator<Item = Node<'a, 'x>>) -> EntryStatement {
    let cell = |node: Node<'_, '_>| {
        let name = node.tag_name().name();
        let language = node.attribute("lang").and_then(LanguageMap::canonical_tag);
        let heading = language.map_or(name.to_owned(), |tag| format!("{name}@{tag}"));
        (heading, node.text().unwrap_or_default().trim().to_owned())
    };
    let (headings, cells): (Vec<_>, Vec<_>) = elements.map(cell).unzip();
    let columns: Vec<_> = headings.iter().map(|heading| MetadataColumn::new(heading)).collect();
    EntryStatement::from_description_row(&columns, &headings, &DataRow { number: 1, cells })
}
