//! Container signatures: formats identified by the members of a ZIP or OLE2 file.

use std::collections::HashMap;

use anyhow::Result;
use roxmltree::{Document, Node};

use super::{
    droid_xml,
    droid_xml::{children, select},
    format_match::FormatMatch,
    members::{ContainerKind, ContainerMembers},
    registry::{FormatIndex, FormatRegistry},
    sequence::{Gap, MatchResult, Signature},
    supplement,
    window::ByteWindow,
};

#[derive(Debug)]
pub(super) struct ContainerSignature {
    pub(super) format: FormatIndex,
    kind: ContainerKind,
    required: Vec<RequiredMember>,
}

/// A member that must exist, and match one of `signatures` if there are any.
#[derive(Debug)]
struct RequiredMember {
    path: String,
    signatures: Vec<Signature>,
}

/// The signatures of a container file, for the formats in `registry`, and how many of them were
/// skipped for an unknown notation.
pub(super) fn parse(
    xml: &str,
    registry: &FormatRegistry,
) -> Result<(Vec<ContainerSignature>, usize)> {
    let (mut signatures, skipped) = parse_mapped(xml, |puid| registry.by_puid.get(puid).copied())?;
    for (puid, kind, members) in supplement::CONTAINER_SIGNATURES {
        if let Some(&format) = registry.by_puid.get(puid) {
            signatures.push(ContainerSignature {
                format,
                kind,
                required: members.iter().map(member_containing).collect(),
            });
        }
    }
    Ok((signatures, skipped))
}

/// Only the file's own signatures, for each PUID that `format_of` knows.
pub(super) fn parse_mapped(
    xml: &str,
    format_of: impl Fn(&str) -> Option<FormatIndex>,
) -> Result<(Vec<ContainerSignature>, usize)> {
    let document = Document::parse(xml)?;
    let root = document.root_element();
    let mappings = select(root, &["FileFormatMappings", "FileFormatMapping"]);
    let nodes = select(root, &["ContainerSignatures", "ContainerSignature"]);
    let nodes: HashMap<_, _> = nodes.into_iter().map(|node| (node.attribute("Id"), node)).collect();
    let mut signatures = Vec::new();
    let mut skipped = 0;
    for mapping in mappings {
        let Some(format) = mapping.attribute("Puid").and_then(&format_of) else {
            continue;
        };
        let node = nodes.get(&mapping.attribute("signatureId"));
        match node.and_then(|&node| parse_container_signature(node, format)) {
            Some(signature) => signatures.push(signature),
            None => skipped += 1,
        }
    }
    Ok((signatures, skipped))
}

fn parse_container_signature(
    node: Node<'_, '_>,
    format: FormatIndex,
) -> Option<ContainerSignature> {
    let kind = match node.attribute("ContainerType")? {
        "ZIP" => ContainerKind::Zip,
        "OLE2" => ContainerKind::Ole2,
        _ => return None,
    };
    let parse_member = |file: Node<'_, '_>| {
        let path = children(file, "Path").next()?.text()?.trim().to_owned();
        let nodes =
            select(file, &["BinarySignatures", "InternalSignatureCollection", "InternalSignature"]);
        Some(RequiredMember {
            path,
            signatures: nodes.into_iter().map(droid_xml::parse_signature).collect::<Option<_>>()?,
        })
    };
    let required: Vec<_> =
        select(node, &["Files", "File"]).into_iter().map(parse_member).collect::<Option<_>>()?;
    (!required.is_empty()).then_some(ContainerSignature { format, kind, required })
}

/// Requires the member at `path` to contain `text`.
fn member_containing(&(path, text): &(&str, &str)) -> RequiredMember {
    let signatures =
        supplement::single_pattern_signature(Gap::ANY, &hex::encode(text)).into_iter().collect();
    RequiredMember { path: path.to_owned(), signatures }
}

impl ContainerSignature {
    pub(super) fn find(&self, members: &mut ContainerMembers<'_>) -> Option<FormatMatch> {
        if members.kind() != self.kind
            || !self.required.iter().all(|member| members.has(&member.path))
        {
            return None;
        }
        let mut weight = self.required.len();
        for member in self.required.iter().filter(|member| !member.signatures.is_empty()) {
            let window = ByteWindow::whole(members.read_head(&member.path));
            let is_found =
                |signature: &&Signature| matches!(signature.find(&window), MatchResult::Found(_));
            weight += member.signatures.iter().find(is_found)?.weight();
        }
        let paths: Vec<_> = self.required.iter().map(|member| member.path.as_str()).collect();
        let evidence = format!("container match on {}", paths.join(", "));
        Some(FormatMatch { format: self.format, weight, evidence })
    }
}
