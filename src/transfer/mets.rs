//! Reads what a METS file says of access: PREMIS 2 and 3 rights, and access conditions in its
//! descriptive sections. Whatever may restrict and cannot be tied to a file becomes a fault.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use percent_encoding::percent_decode_str;
use roxmltree::{Document, Node};

use super::{
    column::{
        Column, {self},
    },
    rights::Grant,
    row::Statement,
    table::{Row, heading_key},
};
use crate::model::ProblemKind;

/// The most links from sections to files. A section on the top of a deep map has one for each level.
const MOST_LINKS: usize = 5_000_000;

/// Each statement with the section that it came from.
pub fn statements(xml: &str) -> Result<Vec<(String, Statement)>, String> {
    let document = Document::parse(xml).map_err(|error| error.to_string())?;
    let files = Files::of(&document)?;
    let mut statements = Vec::new();
    for section in document.descendants().filter(|node| is(node, "rightsMD") || is(node, "dmdSec"))
    {
        let is_old = matches!(
            section.attribute("STATUS"),
            Some("superseded" | "deleted" | "original-superseded")
        );
        let statement = if is(&section, "dmdSec") { conditions(section) } else { rights(section) };
        if is_old || !statement.bears_on_access() {
            continue;
        }
        let id = section.attribute("ID").unwrap_or("a section");
        let ids = [Some(section), section.parent()].map(|node| node?.attribute("ID"));
        let paths = files.linked_to(ids.into_iter().flatten());
        // A statement with no path is reported as one that names no file.
        let paths = if paths.is_empty() { BTreeSet::from([""]) } else { paths };
        let on =
            |path: &str| (id.to_owned(), Statement { path: path.to_owned(), ..statement.clone() });
        statements.extend(paths.into_iter().map(on));
    }
    Ok(statements)
}

fn is(node: &Node<'_, '_>, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

fn all<'a, 'x>(node: Node<'a, 'x>, name: &'a str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.descendants().filter(move |node| is(node, name))
}

fn text<'a>(node: Option<Node<'a, '_>>, name: &'a str) -> &'a str {
    node.and_then(|node| all(node, name).next()?.text()).unwrap_or_default().trim()
}

fn rights(section: Node<'_, '_>) -> Statement {
    let mut statement = Statement::default();
    if all(section, "rightsStatement").next().is_none() {
        let message = "it states rights that are not in PREMIS, or are in another file";
        statement.faults.push((ProblemKind::Restriction, message.to_owned()));
    }
    for rights in all(section, "rightsStatement") {
        let (basis, licence) =
            (text(Some(rights), "rightsBasis"), all(rights, "licenseApplicableDates").next());
        for granted in all(rights, "rightsGranted") {
            let mut restrictions: Vec<_> = all(granted, "restriction")
                .map(|node| node.text().unwrap_or_default().trim())
                .collect();
            // In PREMIS itself, a grant with a term and no restriction is a permission.
            if restrictions.is_empty() {
                let is_permission = all(granted, "termOfRestriction").next().is_none()
                    && (all(granted, "termOfGrant").next().is_some()
                        || heading_key(text(Some(granted), "rightsGrantedNote")) == "open");
                restrictions.push(if is_permission { "allow" } else { "" });
            }
            for restriction in restrictions {
                let mut terms = ["termOfRestriction", "termOfGrant"];
                if heading_key(restriction).starts_with("allow") {
                    terms.reverse();
                }
                let term = terms.into_iter().find_map(|name| all(granted, name).next());
                let grant = Grant {
                    act: text(Some(granted), "act"),
                    restriction,
                    start: text(term, "startDate"),
                    end: text(term, "endDate"),
                    grounds: vec![basis, text(Some(granted), "rightsGrantedNote")],
                };
                grant.within_licence(basis, text(licence, "endDate")).add_to(&mut statement);
            }
        }
    }
    statement
}

/// Elements such as `dcterms:accessRights` count as the columns of a table would.
fn conditions(section: Node<'_, '_>) -> Statement {
    let is_about_use = |node: &Node<'_, '_>| {
        node.attribute("type").is_some_and(|it| heading_key(it).starts_with("use"))
    };
    let elements = section.descendants().filter(|node| {
        column::is_about_access(&heading_key(node.tag_name().name())) && !is_about_use(node)
    });
    let cell = |node: Node<'_, '_>| {
        (node.tag_name().name().to_owned(), node.text().unwrap_or_default().trim().to_owned())
    };
    let (headings, cells): (Vec<_>, Vec<_>) = elements.map(cell).unzip();
    let columns: Vec<_> = headings.iter().map(|heading| Column::new(heading)).collect();
    Statement::read(&columns, &headings, &Row { number: 1, cells })
}

/// The file section, and what links to it.
#[derive(Default)]
struct Files<'a> {
    /// The ids of the files that each section bears on.
    by_section: HashMap<&'a str, HashSet<&'a str>>,
    /// For each file's id, its own paths and its group.
    by_id: HashMap<&'a str, (Vec<String>, Option<&'a str>)>,
    /// An original and the copies that were made from it.
    groups: BTreeMap<&'a str, Vec<&'a str>>,
}

impl<'a> Files<'a> {
    fn of(document: &'a Document<'_>) -> Result<Self, String> {
        let (mut files, mut links) = (Self::default(), 0);
        for node in document.descendants().filter(Node::is_element) {
            let file = match node.tag_name().name() {
                "file" => node.attribute("ID"),
                _ => node.attribute("FILEID"),
            };
            let Some(file) = file else { continue };
            if is(&node, "file") {
                let locations = node.children().filter(|child| is(child, "FLocat"));
                let group = node.attribute("GROUPID");
                files.by_id.insert(file, (locations.filter_map(path_of).collect(), group));
                group
                    .into_iter()
                    .for_each(|group| files.groups.entry(group).or_default().push(file));
            }
            for above in node.ancestors() {
                let ids = ["ADMID", "DMDID"].into_iter().filter_map(|name| above.attribute(name));
                for section in ids.flat_map(str::split_whitespace) {
                    files.by_section.entry(section).or_default().insert(file);
                    links += 1;
                }
                links += 1;
                if links > MOST_LINKS {
                    return Err(format!(
                        "it has more than {MOST_LINKS} links between files and sections"
                    ));
                }
            }
        }
        Ok(files)
    }

    fn linked_to<'s>(&self, sections: impl Iterator<Item = &'s str>) -> BTreeSet<&str> {
        let files = sections.filter_map(|section| self.by_section.get(section)).flatten();
        let files: HashSet<&str> = files.copied().collect();
        let groups: HashSet<_> = files.iter().filter_map(|file| self.by_id.get(file)?.1).collect();
        let copies =
            groups.into_iter().filter_map(|group| self.groups.get(group)).flatten().copied();
        let found = files.iter().copied().chain(copies).filter_map(|file| self.by_id.get(file));
        found.flat_map(|(paths, _)| paths).map(String::as_str).collect()
    }
}

fn path_of(location: Node<'_, '_>) -> Option<String> {
    let href = location.attributes().find(|attribute| attribute.name() == "href")?.value();
    Some(match href.strip_prefix("file:") {
        Some(rest) => percent_decode_str(rest).decode_utf8_lossy().into_owned(),
        None if location.attribute("LOCTYPE") == Some("URL") => {
            percent_decode_str(href).decode_utf8_lossy().into_owned()
        }
        None => href.to_owned(),
    })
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
        let line = |(_, it): (String, Statement)| {
            format!(
                "{}: {}",
                it.path,
                it.periods.iter().map(ToString::to_string).collect::<String>()
            )
        };
        Ok(statements(xml)?.into_iter().map(line).collect())
    }

    #[test]
    fn a_section_bears_on_its_files_their_copies_and_all_in_its_folder() {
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
