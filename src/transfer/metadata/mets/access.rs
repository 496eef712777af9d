//! Reads what a METS file says about access: PREMIS 2 and 3 rights, and access conditions in its
//! descriptive sections. A possible restriction that cannot be linked to a file becomes a problem.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use roxmltree::{Document, Node};

use super::{
    descriptions::{columns_of, parse_columns},
    xml::{descendants_named, has_name, is_superseded, path_of, text_of},
};
use crate::{
    model::ProblemKind,
    tabular::heading_key,
    transfer::metadata::{column, rights::RightsGrant, statement::EntryStatement},
};

/// The limit on links from sections to files. A section at the top of a deep structural map has one
/// for each level.
const MAX_LINKS: usize = 5_000_000;

/// Returns each statement with the id of its section.
pub fn parse(document: &Document<'_>) -> Result<Vec<(String, EntryStatement)>, String> {
    let mut index = None;
    let mut statements = Vec::new();
    for section in
        document.descendants().filter(|node| has_name(node, "rightsMD") || has_name(node, "dmdSec"))
    {
        let statement = if has_name(&section, "dmdSec") {
            parse_access_conditions(section)
        } else {
            parse_rights(section)
        };
        if is_superseded(&section) || !statement.affects_access() {
            continue;
        }
        let files = match &index {
            Some(files) => files,
            None => index.insert(MetsFiles::index(document)?),
        };
        let id = section.attribute("ID").unwrap_or("a section");
        let ids = [Some(section), section.parent()].map(|node| node?.attribute("ID"));
        let paths = files.paths_linked_to(ids.into_iter().flatten());
        // A statement with no path is reported as one that names no file.
        let paths = if paths.is_empty() { BTreeSet::from([""]) } else { paths };
        let for_path = |path: &str| {
            (id.to_owned(), EntryStatement { path: path.to_owned(), ..statement.clone() })
        };
        statements.extend(paths.into_iter().map(for_path));
    }
    Ok(statements)
}

fn parse_rights(section: Node<'_, '_>) -> EntryStatement {
    let mut statement = EntryStatement::default();
    if descendants_named(section, "rightsStatement").next().is_none() {
        let message = "it states rights that are not in PREMIS, or are in another file";
        statement.problems.push((ProblemKind::Restriction, message.to_owned()));
    }
    for rights in descendants_named(section, "rightsStatement") {
        let basis = text_of(Some(rights), "rightsBasis");
        let licence = descendants_named(rights, "licenseApplicableDates").next();
        for granted in descendants_named(rights, "rightsGranted") {
            let mut restrictions: Vec<_> = descendants_named(granted, "restriction")
                .map(|node| node.text().unwrap_or_default().trim())
                .collect();
            // In PREMIS itself, a grant with a term and no restriction is a permission.
            if restrictions.is_empty() {
                let is_permission =
                    descendants_named(granted, "termOfRestriction").next().is_none()
                        && (descendants_named(granted, "termOfGrant").next().is_some()
                            || heading_key(text_of(Some(granted), "rightsGrantedNote")) == "open");
                restrictions.push(if is_permission { "allow" } else { "" });
            }
            for restriction in restrictions {
                let mut terms = ["termOfRestriction", "termOfGrant"];
                if heading_key(restriction).starts_with("allow") {
                    terms.reverse();
                }
                let term =
                    terms.into_iter().find_map(|name| descendants_named(granted, name).next());
                let grant = RightsGrant {
                    act: text_of(Some(granted), "act"),
                    restriction,
                    start: text_of(term, "startDate"),
                    end: text_of(term, "endDate"),
                    grounds: vec![basis, text_of(Some(granted), "rightsGrantedNote")],
                };
                grant.limited_by_licence(basis, text_of(licence, "endDate")).add_to(&mut statement);
            }
        }
    }
    statement
}

/// Treats elements such as `dcterms:accessRights` as the columns of a table of descriptions.
fn parse_access_conditions(section: Node<'_, '_>) -> EntryStatement {
    let is_about_use = |node: &Node<'_, '_>| {
        node.attribute("type").is_some_and(|value| heading_key(value).starts_with("use"))
    };
    let columns: HashSet<_> = columns_of(section).map(|node| node.id()).collect();
    let elements = section.descendants().filter(|node| {
        columns.contains(&node.id())
            || column::is_about_access(&heading_key(node.tag_name().name())) && !is_about_use(node)
    });
    EntryStatement { description: Default::default(), ..parse_columns(elements) }
}

/// The file section, and what links to it.
#[derive(Default)]
struct MetsFiles<'a> {
    /// The ids of the files that each section applies to.
    by_section: HashMap<&'a str, HashSet<&'a str>>,
    /// For each file's id, its own paths and its group.
    by_id: HashMap<&'a str, (Vec<String>, Option<&'a str>)>,
    /// An original and the copies that were made from it.
    groups: BTreeMap<&'a str, Vec<&'a str>>,
}

impl<'a> MetsFiles<'a> {
    fn index(document: &'a Document<'_>) -> Result<Self, String> {
        let mut files = Self::default();
        let mut links = 0;
        for node in document.descendants().filter(Node::is_element) {
            let file = match node.tag_name().name() {
                "file" => node.attribute("ID"),
                _ => node.attribute("FILEID"),
            };
            let Some(file) = file else { continue };
            if has_name(&node, "file") {
                let locations = node.children().filter(|child| has_name(child, "FLocat"));
                let group = node.attribute("GROUPID");
                files.by_id.insert(file, (locations.filter_map(path_of).collect(), group));
                group
                    .into_iter()
                    .for_each(|group| files.groups.entry(group).or_default().push(file));
            }
            for ancestor in node.ancestors() {
                let ids =
                    ["ADMID", "DMDID"].into_iter().filter_map(|name| ancestor.attribute(name));
                for section in ids.flat_map(str::split_whitespace) {
                    files.by_section.entry(section).or_default().insert(file);
                    links += 1;
                }
                links += 1;
                if links > MAX_LINKS {
                    return Err(format!(
                        "it has more than {MAX_LINKS} links between files and sections"
                    ));
                }
            }
        }
        Ok(files)
    }

    fn paths_linked_to<'s>(&self, sections: impl Iterator<Item = &'s str>) -> BTreeSet<&str> {
        let files = sections.filter_map(|section| self.by_section.get(section)).flatten();
        let files: HashSet<&str> = files.copied().collect();
        let groups: HashSet<_> = files.iter().filter_map(|file| self.by_id.get(file)?.1).collect();
        let copies =
            groups.into_iter().filter_map(|group| self.groups.get(group)).flatten().copied();
        let linked = files.iter().copied().chain(copies).filter_map(|file| self.by_id.get(file));
        linked.flat_map(|(paths, _)| paths).map(String::as_str).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    const METS: &str = r#"<mets><dmdSec ID="d"><accessRights>restricted</accessRights></dmdSec>
        <amdSec ID="a"><rightsMD ID="r"><rightsStatement><rightsGranted><act>publish</act>
          <restriction>Disallow</restriction><termOfRestriction><endDate>2080</endDate></termOfRestriction>
        </rightsGranted></rightsStatement></rightsMD></amdSec>
        <fileSec><file ID="1" GROUPID="g" ADMID="a"><FLocat href="a.doc"/></file>
          <file ID="2" GROUPID="g"><FLocat href="a-copy.pdf"/></file>
          <file ID="3"><FLocat LOCTYPE="URL" href="b%20c.txt"/></file></fileSec>
        <structMap><div DMDID="d"><div><fptr FILEID="3"/></div></div></structMap></mets>"#;

    fn rules(xml: &str) -> Result<Vec<String>, String> {
        let line = |(_, statement): (String, EntryStatement)| {
            format!(
                "{}: {}",
                statement.path,
                statement.periods.iter().map(ToString::to_string).collect::<String>()
            )
        };
        let document = Document::parse(xml).map_err(|error| error.to_string())?;
        Ok(parse(&document)?.into_iter().map(line).collect())
    }

    #[test]
    fn a_section_applies_to_its_files_their_copies_and_all_in_its_folder() {
        let closed = |path| format!("{path}: closed until 2080-12-31");
        assert_eq!(
            rules(METS).unwrap(),
            ["b c.txt: restricted".into(), closed("a-copy.pdf"), closed("a.doc")]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn damage_to_the_links_never_drops_a_closure(at in METS.find("<fileSec>").unwrap()..METS.len(), length in 1..30_usize) {
            let damaged = format!("{}{}", &METS[..at], METS.get(at + length..).unwrap_or_default());
            prop_assert!(rules(&damaged).map_or(true, |rules| rules.iter().any(|rule| rule.contains("closed"))));
        }
    }
}
