//! The matcher against a simple backtracking implementation of the same signatures.

use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::{
    index::SignatureIndex,
    pattern::BytePattern,
    sequence::{Anchor, ByteSequence, Gap, MatchResult, SequenceStep, Signature},
    window::ByteWindow,
};

fn backtrack(anchor: Anchor, steps: &[SequenceStep], bytes: &[u8]) -> bool {
    let Some((step, rest)) = steps.split_first() else { return true };
    let gaps = step.gap.min as usize..=step.gap.max.min(bytes.len() as u64) as usize;
    gaps.into_iter().any(|gap| {
        step.patterns.iter().any(|pattern| {
            let Some(left) = bytes.len().checked_sub(gap + pattern.width()) else { return false };
            let (here, beyond) = match anchor {
                Anchor::Start => (&bytes[gap..], &bytes[bytes.len() - left..]),
                Anchor::End => (&bytes[left..], &bytes[..left]),
            };
            pattern.matches_start(here) && backtrack(anchor, rest, beyond)
        })
    })
}

fn sequence() -> impl Strategy<Value = ByteSequence> {
    let element = prop::sample::select(vec!["00", "01", "02", "0001", "[00:01]", "[!02]", "??"]);
    let pattern =
        vec(element, 1..3).prop_map(|elements| BytePattern::parse(&elements.concat()).unwrap());
    let slack = prop::sample::select(vec![0, 0, 2, 15, u64::MAX]);
    let step = (0..3u64, slack, vec(pattern, 1..3)).prop_map(|(min, slack, patterns)| {
        SequenceStep { gap: Gap { min, max: min.saturating_add(slack) }, patterns }
    });
    let anchor = prop::sample::select(vec![Anchor::Start, Anchor::End]);
    (anchor, vec(step, 1..4)).prop_map(|(anchor, steps)| ByteSequence { anchor, steps })
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_matcher_and_its_index_agree_with_backtracking(sequence in sequence(), bytes in vec(0..3u8, 0..40)) {
        let expected = backtrack(sequence.anchor, &sequence.steps, &bytes);
        let signature = Signature::new(vec![sequence]);
        let window = ByteWindow::whole(&bytes);
        prop_assert_eq!(matches!(signature.find(&window), MatchResult::Found(_)), expected);
        prop_assert!(!expected || SignatureIndex::new([&signature].into_iter(), 64).candidates(&window) == [0]);

        let end = bytes.len().min(12);
        let ends = ByteWindow::new(&bytes[..end], &bytes[bytes.len() - end..], bytes.len() as u64);
        prop_assert!(expected || !matches!(signature.find(&ends), MatchResult::Found(_)));
    }

    #[test]
    fn any_notation_is_parsed_or_rejected(text in vec(prop::sample::select(b"0aF'[]()|:-!&~? ".to_vec()), 0..12)) {
        if let Some(pattern) = BytePattern::parse(std::str::from_utf8(&text).unwrap()) {
            prop_assert!(pattern.find_in(&text).all(|at| at + pattern.width() <= text.len()));
        }
    }
}
