//! Finds elements and values in a reduced METS document.

use percent_encoding::percent_decode_str;
use roxmltree::Node;

pub fn has_name(node: &Node<'_, '_>, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

pub fn descendants_named<'a, 'x>(
    node: Node<'a, 'x>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    node.descendants().filter(move |node| has_name(node, name))
}

pub fn text_of<'a>(node: Option<Node<'a, '_>>, name: &'a str) -> &'a str {
    node.and_then(|node| descendants_named(node, name).next()?.text()).unwrap_or_default().trim()
}

/// The path that an `FLocat` gives.
pub fn path_of(location: Node<'_, '_>) -> Option<String> {
    let href = location.attributes().find(|attribute| attribute.name() == "href")?.value();
    Some(match href.strip_prefix("file:") {
        Some(rest) => percent_decode_str(rest).decode_utf8_lossy().into_owned(),
        None if location.attribute("LOCTYPE") == Some("URL") => {
            percent_decode_str(href).decode_utf8_lossy().into_owned()
        }
        None => href.to_owned(),
    })
}

pub fn children_named<'a, 'x>(
    node: Node<'a, 'x>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |node| has_name(node, name))
}

/// Whether a later ingest in Archivematica replaced or deleted this section.
pub fn is_superseded(section: &Node<'_, '_>) -> bool {
    section.attribute("STATUS").is_some_and(|it| it == "deleted" || it.ends_with("superseded"))
}
