//! Parses the signature elements that DROID's two kinds of XML file have in common.

use std::collections::BTreeMap;

use roxmltree::Node;

use super::{
    pattern::BytePattern,
    sequence::{Anchor, ByteSequence, Gap, SequenceStep, Signature},
};

/// The elements of this name directly inside `node`.
pub(super) fn children<'a, 'x>(
    node: Node<'a, 'x>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

/// The elements at the end of a path of names from `node`.
pub(super) fn select<'a, 'x>(node: Node<'a, 'x>, path: &[&'static str]) -> Vec<Node<'a, 'x>> {
    path.iter().fold(vec![node], |nodes, name| {
        nodes.into_iter().flat_map(|node| children(node, name)).collect()
    })
}

/// Parses an `InternalSignature`. `None` if any of it is in an unknown notation, since an
/// incomplete signature would match files that it should not.
pub(super) fn parse_signature(node: Node<'_, '_>) -> Option<Signature> {
    let sequences: Vec<_> =
        children(node, "ByteSequence").map(parse_sequence).collect::<Option<_>>()?;
    (!sequences.is_empty()).then(|| Signature::new(sequences))
}

fn parse_sequence(node: Node<'_, '_>) -> Option<ByteSequence> {
    if number_attribute(node, "IndirectOffsetLength").is_some_and(|length| length > 0) {
        return None;
    }
    let reference = node.attribute("Reference");
    let anchor = if reference == Some("EOFoffset") { Anchor::End } else { Anchor::Start };
    let is_anchored = matches!(reference, Some("BOFoffset" | "EOFoffset"));
    let mut subsequences: Vec<_> = children(node, "SubSequence").collect();
    subsequences.sort_by_key(|subsequence| number_attribute(*subsequence, "Position"));
    let (near, far) = match anchor {
        Anchor::Start => ("LeftFragment", "RightFragment"),
        Anchor::End => ("RightFragment", "LeftFragment"),
    };
    if anchor == Anchor::End {
        subsequences.reverse();
    }
    let mut steps = Vec::new();
    for (index, subsequence) in subsequences.into_iter().enumerate() {
        let min = number_attribute(subsequence, "SubSeqMinOffset").unwrap_or(0);
        let max = match number_attribute(subsequence, "SubSeqMaxOffset") {
            _ if index == 0 && !is_anchored => u64::MAX,
            Some(max) => max.max(min),
            None if index == 0 => min,
            None => u64::MAX,
        };
        // A fragment's gap lies on the side of the main pattern.
        let mut gap = Gap { min, max };
        for fragment in parse_fragments(subsequence, near)?.into_iter().rev() {
            steps.push(SequenceStep { gap, patterns: fragment.patterns });
            gap = fragment.gap;
        }
        let main = BytePattern::parse(children(subsequence, "Sequence").next()?.text()?)?;
        steps.push(SequenceStep { gap, patterns: vec![main] });
        steps.extend(parse_fragments(subsequence, far)?);
    }
    (!steps.is_empty()).then_some(ByteSequence { anchor, steps })
}

/// The fragments on one side, nearest to the main pattern first. Those that share a position are
/// alternatives.
fn parse_fragments(subsequence: Node<'_, '_>, side: &'static str) -> Option<Vec<SequenceStep>> {
    let mut steps = BTreeMap::new();
    for node in children(subsequence, side) {
        let min = number_attribute(node, "MinOffset").unwrap_or(0);
        let gap = Gap { min, max: number_attribute(node, "MaxOffset").unwrap_or(0).max(min) };
        let step = steps
            .entry(number_attribute(node, "Position"))
            .or_insert(SequenceStep { gap, patterns: Vec::new() });
        step.gap = Gap { min: step.gap.min.min(gap.min), max: step.gap.max.max(gap.max) };
        step.patterns.push(BytePattern::parse(node.text()?)?);
    }
    Some(steps.into_values().collect())
}

fn number_attribute(node: Node<'_, '_>, attribute: &str) -> Option<u64> {
    node.attribute(attribute)?.trim().parse().ok()
}
