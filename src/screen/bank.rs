//! Payment cards and IBANs. Both have check digits, which rule out most other long numbers.

use std::{ops::Range, sync::LazyLock};

use regex::Regex;

use super::matching::{compile_regex, is_standalone};

/// Each length of an IBAN, with the countries that use it.
const IBAN_LENGTHS: [(usize, &str); 17] = [
    (15, "NO"),
    (16, "BE"),
    (18, "DK FI FK FO GL NL SD"),
    (19, "MK SI"),
    (20, "AT BA EE KZ LT LU MN XK"),
    (21, "CH HR LI LV"),
    (22, "BG BH CR DE GB GE IE ME RS VA"),
    (23, "AE GI IL IQ OM SO TL"),
    (24, "AD CZ ES MD PK RO SA SE SK TN VG"),
    (25, "LY PT ST"),
    (26, "IS TR"),
    (27, "BI DJ FR GR IT MC MR SM"),
    (28, "AL AZ BY CY DO GT HN HU LB NI PL SV"),
    (29, "BR EG PS QA UA"),
    (30, "JO KW MU YE"),
    (31, "MT SC"),
    (32, "LC"),
];

pub(super) fn find_cards(text: &str) -> Vec<Range<usize>> {
    // A run of groups may hold more than the card: its expiry date, or the next card.
    static RUN: LazyLock<Regex> =
        LazyLock::new(|| compile_regex(r"[0-9]{4,}(?:[\s\-‐‑–]{1,3}[0-9]{3,})*"));
    static GROUP: LazyLock<Regex> = LazyLock::new(|| compile_regex("[0-9]+"));
    let mut cards: Vec<Range<usize>> = Vec::new();
    for run in RUN.find_iter(text).filter(|run| run.len() >= 13) {
        let groups: Vec<_> = GROUP.find_iter(run.as_str()).collect();
        for (index, first) in groups.iter().enumerate() {
            let start = run.start() + first.start();
            if cards.last().is_some_and(|last| last.end > start) {
                continue;
            }
            let mut digits = String::new();
            let is_grouped = first.len() == 4;
            for group in groups[index..].iter().take(if is_grouped { 5 } else { 1 }) {
                digits.push_str(group.as_str());
                let range = start..run.start() + group.end();
                if has_issued_prefix(&digits)
                    && passes_luhn(&digits)
                    && !is_consecutive(&digits)
                    && is_standalone(text, &range)
                {
                    cards.push(range);
                    break;
                }
            }
        }
    }
    cards
}

/// Whether a card network issues numbers with this prefix and this length.
fn has_issued_prefix(digits: &str) -> bool {
    let start: u32 = digits.get(..4).and_then(|start| start.parse().ok()).unwrap_or(0);
    match (start, digits.len()) {
        // Visa, then Mastercard and Mir, American Express, Diners Club, JCB.
        (4000..=4999, 13 | 16 | 19) => true,
        (5100..=5599 | 2200..=2204 | 2221..=2720, 16) => true,
        (3400..=3499 | 3700..=3799, 15) => true,
        (3000..=3059 | 3600..=3699 | 3800..=3999, 14 | 16) => true,
        (3528..=3589, 16..=19) => true,
        // Maestro, Discover and UnionPay.
        (5000..=5099 | 5600..=6999, 16..=19) => true,
        _ => false,
    }
}

/// One in ten runs of row numbers, such as 4079 4080 4081 4082, has a valid check digit.
fn is_consecutive(digits: &str) -> bool {
    let number = |offset: usize| digits.get(offset..offset + 4)?.parse::<u32>().ok();
    [0, 4, 8]
        .into_iter()
        .all(|offset| number(offset).map(|number| number + 1) == number(offset + 4))
}

fn passes_luhn(digits: &str) -> bool {
    let weighted = digits.bytes().rev().enumerate().map(|(position, byte)| {
        let value = u32::from(byte - b'0') << (position % 2);
        value / 10 + value % 10
    });
    weighted.sum::<u32>().is_multiple_of(10)
}

pub(super) fn find_ibans(text: &str) -> Vec<Range<usize>> {
    static START: LazyLock<Regex> = LazyLock::new(|| compile_regex("[A-Za-z]{2}[0-9]{2}"));
    let parse_iban = |start: regex::Match<'_>| {
        let country = start.as_str()[..2].to_ascii_uppercase();
        let &(length, _) = IBAN_LENGTHS.iter().find(|(_, codes)| codes.contains(&country))?;
        let spaced = text[start.start()..].char_indices().take(2 * length);
        let symbols = spaced.filter(|&(_, c)| !c.is_whitespace() && c != '-').take(length);
        let symbols = symbols
            .map(|(offset, c)| Some((offset, c.to_digit(36)?)))
            .collect::<Option<Vec<_>>>()?;
        let &(last, _) = symbols.get(length - 1)?;
        let remainder =
            symbols[4..].iter().chain(&symbols[..4]).fold(0, |remainder, &(_, value)| {
                (remainder * if value < 10 { 10 } else { 100 } + value) % 97
            });
        let range = start.start()..start.start() + last + 1;
        (remainder == 1 && is_standalone(text, &range)).then_some(range)
    };
    START.find_iter(text).filter_map(parse_iban).collect()
}
