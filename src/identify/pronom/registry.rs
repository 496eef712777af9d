//! PRONOM's formats, as a DROID signature file lists them.

use std::collections::HashMap;

use anyhow::Result;
use roxmltree::{Document, Node};

use super::{
    droid_xml,
    droid_xml::{children, select},
    sequence::Signature,
};

/// A format's position in [`FormatRegistry::formats`].
pub(super) type FormatIndex = usize;

#[derive(Debug)]
pub(crate) struct PronomFormat {
    pub(crate) puid: String,
    pub(crate) name: String,
    pub(crate) version: Option<String>,
    /// As PRONOM has them: none, one, or a list with commas.
    pub(crate) media_types: String,
    /// In lower case.
    pub(crate) extensions: Vec<String>,
    /// The formats over which this one has priority when both match.
    pub(super) outranks: Vec<FormatIndex>,
}

#[derive(Debug)]
pub(super) struct FormatRegistry {
    pub(super) formats: Vec<PronomFormat>,
    pub(super) by_puid: HashMap<String, FormatIndex>,
    pub(super) signatures: Vec<(FormatIndex, Signature)>,
    /// How many signatures were skipped for an unknown notation.
    pub(super) skipped: usize,
}

impl FormatRegistry {
    pub(super) fn parse(xml: &str) -> Result<Self> {
        let document = Document::parse(xml)?;
        let root = document.root_element();
        let signature_nodes = select(root, &["InternalSignatureCollection", "InternalSignature"]);
        let signature_nodes: HashMap<_, _> =
            signature_nodes.into_iter().map(|node| (node.attribute("ID"), node)).collect();
        let mut nodes = select(root, &["FileFormatCollection", "FileFormat"]);
        nodes.retain(|node| node.has_attribute("PUID"));
        let positions: HashMap<_, _> =
            nodes.iter().map(|node| node.attribute("ID")).zip(0..).collect();

        let mut formats = Vec::new();
        let mut signatures = Vec::new();
        let mut skipped = 0;
        for (position, &node) in nodes.iter().enumerate() {
            for id in child_texts(node, "InternalSignatureID") {
                match signature_nodes
                    .get(&Some(id))
                    .and_then(|&node| droid_xml::parse_signature(node))
                {
                    Some(signature) => signatures.push((position, signature)),
                    None => skipped += 1,
                }
            }
            let attribute = |name| node.attribute(name).unwrap_or_default().trim().to_owned();
            let outranked = child_texts(node, "HasPriorityOverFileFormatID");
            formats.push(PronomFormat {
                puid: attribute("PUID"),
                name: attribute("Name"),
                version: Some(attribute("Version")).filter(|version| !version.is_empty()),
                media_types: attribute("MIMEType"),
                extensions: child_texts(node, "Extension").map(str::to_ascii_lowercase).collect(),
                outranks: outranked.filter_map(|id| positions.get(&Some(id)).copied()).collect(),
            });
        }
        let by_puid = formats.iter().map(|format| format.puid.clone()).zip(0..).collect();
        Ok(Self { formats, by_puid, signatures, skipped })
    }
}

fn child_texts<'a>(node: Node<'a, '_>, name: &'static str) -> impl Iterator<Item = &'a str> {
    children(node, name).filter_map(|child| child.text()).map(str::trim)
}
