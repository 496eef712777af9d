//! Container signatures: formats known by the members of a ZIP or OLE2 file.

use std::collections::HashMap;

use anyhow::Result;
use roxmltree::{Document, Node};

use super::{
    Match,
    droid::{
        children, select, {self},
    },
    later,
    members::{Kind, Members},
    registry::{FormatNumber, Registry},
    sequence::{Gap, Signature, Verdict},
    window::Window,
};

#[derive(Debug)]
pub struct ContainerSignature {
    pub format: FormatNumber,
    kind: Kind,
    needs: Vec<Need>,
}

/// A member that must be there, and match one of `signatures` if there are any.
#[derive(Debug)]
struct Need {
    path: String,
    signatures: Vec<Signature>,
}

/// The signatures of a container file, for the formats in `registry`, and how many of them could
/// not be understood.
pub fn parse(xml: &str, registry: &Registry) -> Result<(Vec<ContainerSignature>, usize)> {
    let document = Document::parse(xml)?;
    let root = document.root_element();
    let mappings = select(root, &["FileFormatMappings", "FileFormatMapping"]);
    let nodes = select(root, &["ContainerSignatures", "ContainerSignature"]);
    let nodes: HashMap<_, _> = nodes.into_iter().map(|node| (node.attribute("Id"), node)).collect();
    let (mut signatures, mut skipped) = (Vec::new(), 0);
    for mapping in mappings {
        let Some(&format) = mapping.attribute("Puid").and_then(|puid| registry.by_puid.get(puid))
        else {
            continue;
        };
        match nodes.get(&mapping.attribute("signatureId")).and_then(|&node| read(node, format)) {
            Some(signature) => signatures.push(signature),
            None => skipped += 1,
        }
    }
    for (puid, kind, members) in later::CONTAINERS {
        if let Some(&format) = registry.by_puid.get(puid) {
            signatures.push(ContainerSignature {
                format,
                kind,
                needs: members.iter().map(holding).collect(),
            });
        }
    }
    Ok((signatures, skipped))
}

fn read(node: Node<'_, '_>, format: FormatNumber) -> Option<ContainerSignature> {
    let kind = match node.attribute("ContainerType")? {
        "ZIP" => Kind::Zip,
        "OLE2" => Kind::Ole2,
        _ => return None,
    };
    let need = |file: Node<'_, '_>| {
        let path = children(file, "Path").next()?.text()?.trim().to_owned();
        let nodes =
            select(file, &["BinarySignatures", "InternalSignatureCollection", "InternalSignature"]);
        Some(Need {
            path,
            signatures: nodes.into_iter().map(droid::signature).collect::<Option<_>>()?,
        })
    };
    let needs: Vec<_> =
        select(node, &["Files", "File"]).into_iter().map(need).collect::<Option<_>>()?;
    (!needs.is_empty()).then_some(ContainerSignature { format, kind, needs })
}

fn holding(&(path, text): &(&str, &str)) -> Need {
    let signatures = later::signature(Gap::ANY, &hex::encode(text)).into_iter().collect();
    Need { path: path.to_owned(), signatures }
}

impl ContainerSignature {
    pub fn find(&self, members: &mut Members<'_>) -> Option<Match> {
        if members.kind() != self.kind || !self.needs.iter().all(|need| members.has(&need.path)) {
            return None;
        }
        let mut weight = self.needs.len();
        for need in self.needs.iter().filter(|need| !need.signatures.is_empty()) {
            let window = Window::whole(members.start_of(&need.path));
            let is_found =
                |signature: &&Signature| matches!(signature.find(&window), Verdict::Found(_));
            weight += need.signatures.iter().find(is_found)?.weight();
        }
        let paths: Vec<_> = self.needs.iter().map(|need| need.path.as_str()).collect();
        let evidence = format!("container match on {}", paths.join(", "));
        Some(Match { format: self.format, weight, evidence })
    }
}
