//! Finds likely personal data in text. Does no I/O, and knows nothing of files or access.

mod bank;
mod national;
mod phrases;
#[cfg(test)]
mod tests;

use std::ops::Range;

use phrases::Phrases;
use regex::Regex;
use serde::{Deserialize, Serialize};

use crate::{config::Screening, model::Digest};

/// Raise it when a detector changes, so that every content is screened again.
const DETECTORS_VERSION: u32 = 1;
/// Of each kind in one file, this many are kept with their context. The rest are counted.
const MOST_PASSAGES: usize = 10;
/// Bytes of context on either side, and the most that is kept of the match itself.
const CONTEXT: usize = 70;

type Detector = fn(&str) -> Vec<Range<usize>>;

/// Each with the fewest digits that its numbers have. Counting those spares most prose a search.
const DETECTORS: [(&str, Detector, u32); 4] = [
    ("payment card", bank::cards, 12),
    ("IBAN", bank::ibans, 2),
    ("US social security number", national::social_security_numbers, 9),
    ("UK national insurance number", national::national_insurance_numbers, 6),
];

/// All of one kind in one file. Stored as JSON: never rename a field.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Finding {
    /// A built-in kind, such as `IBAN`, or the name of one of the archive's lists or patterns.
    pub kind: String,
    pub count: u64,
    /// The first few.
    pub passages: Vec<Passage>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = FindingPassage)]
pub struct Passage {
    /// From 1.
    pub page: i32,
    pub before: String,
    pub exact: String,
    pub after: String,
}

impl Finding {
    /// For a file that records where it was made.
    pub fn location() -> Self {
        Self { kind: "GPS position".to_owned(), count: 1, passages: Vec::new() }
    }
}

#[derive(Debug, Clone)]
pub struct Screener {
    lists: Phrases,
    patterns: Vec<(String, Regex)>,
}

/// Differs between any two settings that could find different things.
pub fn fingerprint(settings: &Screening) -> i64 {
    let patterns: Vec<_> = settings.patterns.iter().map(|(name, p)| (name, p.as_str())).collect();
    let described = serde_json::to_vec(&(DETECTORS_VERSION, &settings.words, patterns));
    let digest = Digest::of(&described.unwrap_or_default());
    i64::from_be_bytes(std::array::from_fn(|n| digest.0[n]))
}

impl Screener {
    pub fn new(settings: &Screening) -> Self {
        let patterns = settings.patterns.clone().into_iter().collect();
        Self { lists: Phrases::new(&settings.words), patterns }
    }

    /// Adds what one page holds to the `findings` of its file.
    pub fn screen(&self, page: i32, text: &str, findings: &mut Vec<Finding>) {
        let mut add = |kind: &str, at: Range<usize>| {
            let index = findings.iter().position(|known| known.kind == kind).unwrap_or_else(|| {
                findings.push(Finding { kind: kind.to_owned(), count: 0, passages: Vec::new() });
                findings.len() - 1
            });
            let finding = &mut findings[index];
            finding.count += 1;
            if finding.passages.len() < MOST_PASSAGES {
                finding.passages.push(Passage::new(page, text, at));
            }
        };
        let digits: u32 = text.bytes().map(|byte| u32::from(byte.is_ascii_digit())).sum();
        for (kind, detect, _) in DETECTORS.into_iter().filter(|(.., fewest)| digits >= *fewest) {
            detect(text).into_iter().for_each(|at| add(kind, at));
        }
        self.lists.find(text, &mut add);
        for (name, pattern) in &self.patterns {
            pattern.find_iter(text).for_each(|found| add(name, found.range()));
        }
    }
}

impl Passage {
    fn new(page: i32, text: &str, at: Range<usize>) -> Self {
        let end = at.end.min(text.ceil_char_boundary(at.start + CONTEXT));
        let first = text.floor_char_boundary(at.start.saturating_sub(CONTEXT));
        let last = text.ceil_char_boundary(end + CONTEXT);
        let line = |part: &str| part.replace(|c: char| c.is_whitespace() || c.is_control(), " ");
        let cut = |is_cut: bool| if is_cut { "…" } else { "" };
        Self {
            page,
            before: format!("{}{}", cut(first > 0), line(&text[first..at.start])),
            exact: line(&text[at.start..end]),
            after: format!("{}{}", line(&text[end..last]), cut(last < text.len())),
        }
    }
}

/// Whether `at` is neither part of a longer code nor of a number with a decimal mark.
fn stands_alone(text: &str, at: &Range<usize>) -> bool {
    let (before, after) = (&text.as_bytes()[..at.start], &text.as_bytes()[at.end..]);
    let touches = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    let is_fraction = matches!(before, [.., b'0'..=b'9', b'.']);
    let has_fraction = matches!(after, [b'.', b'0'..=b'9', ..]);
    !(touches(before.last()) || touches(after.first()) || is_fraction || has_fraction)
}

/// For the patterns in this module's own source.
fn compiled(pattern: &str) -> Regex {
    Regex::new(pattern).unwrap_or_else(|error| panic!("{error}"))
}
