//! PRONOM's formats, as a DROID signature file lists them.

use std::collections::HashMap;

use anyhow::Result;
use roxmltree::{Document, Node};

use super::{
    droid::{
        children, select, {self},
    },
    sequence::Signature,
};

/// A format's place in [`Registry::formats`].
pub type FormatNumber = usize;

#[derive(Debug)]
pub struct Registered {
    pub puid: String,
    pub name: String,
    pub version: Option<String>,
    /// As PRONOM has them: none, one, or a list with commas.
    pub media_types: String,
    /// In lower case.
    pub extensions: Vec<String>,
    /// Formats that give way to this one when both match.
    pub outranks: Vec<FormatNumber>,
}

#[derive(Debug)]
pub struct Registry {
    pub formats: Vec<Registered>,
    pub by_puid: HashMap<String, FormatNumber>,
    pub signatures: Vec<(FormatNumber, Signature)>,
    /// How many signatures were left out because their notation is not known.
    pub skipped: usize,
}

impl Registry {
    pub fn parse(xml: &str) -> Result<Self> {
        let document = Document::parse(xml)?;
        let root = document.root_element();
        let signatures = select(root, &["InternalSignatureCollection", "InternalSignature"]);
        let signatures: HashMap<_, _> =
            signatures.into_iter().map(|node| (node.attribute("ID"), node)).collect();
        let mut nodes = select(root, &["FileFormatCollection", "FileFormat"]);
        nodes.retain(|node| node.has_attribute("PUID"));
        let numbers: HashMap<_, _> =
            nodes.iter().map(|node| node.attribute("ID")).zip(0..).collect();

        let (mut formats, mut found, mut skipped) = (Vec::new(), Vec::new(), 0);
        for (number, &node) in nodes.iter().enumerate() {
            for id in texts(node, "InternalSignatureID") {
                match signatures.get(&Some(id)).and_then(|&node| droid::signature(node)) {
                    Some(signature) => found.push((number, signature)),
                    None => skipped += 1,
                }
            }
            let attribute = |name| node.attribute(name).unwrap_or_default().trim().to_owned();
            let outranked = texts(node, "HasPriorityOverFileFormatID");
            formats.push(Registered {
                puid: attribute("PUID"),
                name: attribute("Name"),
                version: Some(attribute("Version")).filter(|version| !version.is_empty()),
                media_types: attribute("MIMEType"),
                extensions: texts(node, "Extension").map(str::to_ascii_lowercase).collect(),
                outranks: outranked.filter_map(|id| numbers.get(&Some(id)).copied()).collect(),
            });
        }
        let by_puid = formats.iter().map(|format| format.puid.clone()).zip(0..).collect();
        Ok(Self { formats, by_puid, signatures: found, skipped })
    }
}

fn texts<'a>(node: Node<'a, '_>, name: &'static str) -> impl Iterator<Item = &'a str> {
    children(node, name).filter_map(|child| child.text()).map(str::trim)
}
