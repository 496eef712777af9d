//! Payment cards and IBANs. Both have check digits, which keep other long numbers out.

use std::{ops::Range, sync::LazyLock};

use regex::Regex;

use super::{compiled, stands_alone};

/// Each country's IBAN has one length.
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

pub fn cards(text: &str) -> Vec<Range<usize>> {
    // A run of groups may hold more than the card: its expiry date, or the next card.
    static RUN: LazyLock<Regex> =
        LazyLock::new(|| compiled(r"[0-9]{4,}(?:[\s\-‐‑–]{1,3}[0-9]{3,})*"));
    static GROUP: LazyLock<Regex> = LazyLock::new(|| compiled("[0-9]+"));
    let mut found: Vec<Range<usize>> = Vec::new();
    for run in RUN.find_iter(text).filter(|run| run.len() >= 13) {
        let groups: Vec<_> = GROUP.find_iter(run.as_str()).collect();
        for (index, first) in groups.iter().enumerate() {
            let start = run.start() + first.start();
            if found.last().is_some_and(|last| last.end > start) {
                continue;
            }
            let mut digits = String::new();
            let is_grouped = first.len() == 4;
            for group in groups[index..].iter().take(if is_grouped { 5 } else { 1 }) {
                digits.push_str(group.as_str());
                let at = start..run.start() + group.end();
                if is_issued(&digits)
                    && passes_luhn(&digits)
                    && !counts_up(&digits)
                    && stands_alone(text, &at)
                {
                    found.push(at);
                    break;
                }
            }
        }
    }
    found
}

/// Whether a card network gives out numbers with this start and this length.
fn is_issued(digits: &str) -> bool {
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

/// One in ten runs of row numbers, such as 4079 4080 4081 4082, has a good check digit.
fn counts_up(digits: &str) -> bool {
    let number = |at: usize| digits.get(at..at + 4)?.parse::<u32>().ok();
    [0, 4, 8].into_iter().all(|at| number(at).map(|number| number + 1) == number(at + 4))
}

fn passes_luhn(digits: &str) -> bool {
    let weighed = digits.bytes().rev().enumerate().map(|(place, byte)| {
        let value = u32::from(byte - b'0') << (place % 2);
        value / 10 + value % 10
    });
    weighed.sum::<u32>().is_multiple_of(10)
}

pub fn ibans(text: &str) -> Vec<Range<usize>> {
    static START: LazyLock<Regex> = LazyLock::new(|| compiled("[A-Za-z]{2}[0-9]{2}"));
    let whole = |start: regex::Match<'_>| {
        let country = start.as_str()[..2].to_ascii_uppercase();
        let &(length, _) = IBAN_LENGTHS.iter().find(|(_, codes)| codes.contains(&country))?;
        let spaced = text[start.start()..].char_indices().take(2 * length);
        let signs = spaced.filter(|&(_, c)| !c.is_whitespace() && c != '-').take(length);
        let signs = signs.map(|(at, c)| Some((at, c.to_digit(36)?))).collect::<Option<Vec<_>>>()?;
        let &(last, _) = signs.get(length - 1)?;
        let remainder = signs[4..].iter().chain(&signs[..4]).fold(0, |remainder, &(_, value)| {
            (remainder * if value < 10 { 10 } else { 100 } + value) % 97
        });
        let at = start.start()..start.start() + last + 1;
        (remainder == 1 && stands_alone(text, &at)).then_some(at)
    };
    START.find_iter(text).filter_map(whole).collect()
}
