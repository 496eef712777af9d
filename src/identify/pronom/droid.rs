//! Reads the signature elements that DROID's two kinds of XML file have in common.

use std::collections::BTreeMap;

use roxmltree::Node;

use super::{
    pattern::Pattern,
    sequence::{Anchor, Gap, Sequence, Signature, Step},
};

/// The elements of this name directly inside `node`.
pub fn children<'a, 'x>(
    node: Node<'a, 'x>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

/// The elements at the end of a path of names from `node`.
pub fn select<'a, 'x>(node: Node<'a, 'x>, path: &[&'static str]) -> Vec<Node<'a, 'x>> {
    path.iter().fold(vec![node], |nodes, name| {
        nodes.into_iter().flat_map(|node| children(node, name)).collect()
    })
}

/// An `InternalSignature`; `None` if any of it cannot be understood, since a signature with a part
/// left out would match files that it should not.
pub fn signature(node: Node<'_, '_>) -> Option<Signature> {
    let sequences: Vec<_> = children(node, "ByteSequence").map(sequence).collect::<Option<_>>()?;
    (!sequences.is_empty()).then(|| Signature::new(sequences))
}

fn sequence(node: Node<'_, '_>) -> Option<Sequence> {
    if number(node, "IndirectOffsetLength").is_some_and(|length| length > 0) {
        return None;
    }
    let reference = node.attribute("Reference");
    let anchor = if reference == Some("EOFoffset") { Anchor::End } else { Anchor::Start };
    let is_tied = matches!(reference, Some("BOFoffset" | "EOFoffset"));
    let mut parts: Vec<_> = children(node, "SubSequence").collect();
    parts.sort_by_key(|part| number(*part, "Position"));
    let (near, far) = match anchor {
        Anchor::Start => ("LeftFragment", "RightFragment"),
        Anchor::End => ("RightFragment", "LeftFragment"),
    };
    if anchor == Anchor::End {
        parts.reverse();
    }
    let mut steps = Vec::new();
    for (index, part) in parts.into_iter().enumerate() {
        let least = number(part, "SubSeqMinOffset").unwrap_or(0);
        let most = match number(part, "SubSeqMaxOffset") {
            _ if index == 0 && !is_tied => u64::MAX,
            Some(most) => most.max(least),
            None if index == 0 => least,
            None => u64::MAX,
        };
        // A fragment's gap lies on the side of the main pattern.
        let mut gap = Gap { least, most };
        for fragment in fragments(part, near)?.into_iter().rev() {
            steps.push(Step { gap, patterns: fragment.patterns });
            gap = fragment.gap;
        }
        let main = Pattern::parse(children(part, "Sequence").next()?.text()?)?;
        steps.push(Step { gap, patterns: vec![main] });
        steps.extend(fragments(part, far)?);
    }
    (!steps.is_empty()).then_some(Sequence { anchor, steps })
}

/// The fragments on one side, nearest to the main pattern first. Those that share a position are
/// alternatives.
fn fragments(part: Node<'_, '_>, side: &'static str) -> Option<Vec<Step>> {
    let mut steps = BTreeMap::new();
    for node in children(part, side) {
        let least = number(node, "MinOffset").unwrap_or(0);
        let gap = Gap { least, most: number(node, "MaxOffset").unwrap_or(0).max(least) };
        let step =
            steps.entry(number(node, "Position")).or_insert(Step { gap, patterns: Vec::new() });
        step.gap = Gap { least: step.gap.least.min(gap.least), most: step.gap.most.max(gap.most) };
        step.patterns.push(Pattern::parse(node.text()?)?);
    }
    Some(steps.into_values().collect())
}

fn number(node: Node<'_, '_>, attribute: &str) -> Option<u64> {
    node.attribute(attribute)?.trim().parse().ok()
}
