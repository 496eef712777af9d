//! Numbers that states give to people. They have no check digit, so their shape must decide.

use std::{ops::Range, sync::LazyLock};

use regex::Regex;

use super::{compiled, stands_alone};

/// Nine digits in one run count only after a word that says what they are.
pub fn social_security_numbers(text: &str) -> Vec<Range<usize>> {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        compiled(r"[0-9]{3}(?:[\-‐‑–][0-9]{2}[\-‐‑–]|[ \xA0][0-9]{2}[ \xA0]|[0-9]{2})[0-9]{4}")
    });
    static LABEL: LazyLock<Regex> =
        LazyLock::new(|| compiled(r"(?i)\bssn|\bss ?#|\bs\.s\.|\bsoc(?:ial|\.)?\s+sec"));
    let is_one = |at: &Range<usize>| {
        let digits: String = text[at.clone()].chars().filter(char::is_ascii_digit).collect();
        let (area, group, serial) = (&digits[..3], &digits[3..5], &digits[5..]);
        let is_issued = !matches!(area, "000" | "666") && area < "900";
        let before = &text[text.floor_char_boundary(at.start.saturating_sub(40))..at.start];
        let is_in_code = matches!(before.as_bytes(), [.., b'0'..=b'9', b'-'])
            || matches!(text.as_bytes()[at.end..], [b'-', b'0'..=b'9', ..]);
        (is_issued && group != "00" && serial != "0000")
            && (stands_alone(text, at) && !is_in_code)
            && (at.len() > digits.len() || LABEL.is_match(before))
    };
    SHAPE.find_iter(text).map(|found| found.range()).filter(is_one).collect()
}

/// In lower case it counts only without spaces, or "at 10 15 20 a" would be one.
pub fn national_insurance_numbers(text: &str) -> Vec<Range<usize>> {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        compiled(r"[A-Z]{2}(?:[\s\-]{0,2}[0-9]{2}){3}[\s\-]{0,2}[A-D]|[a-z]{2}[0-9]{6}[a-d]")
    });
    let is_one = |at: &Range<usize>| {
        let prefix = text[at.start..at.start + 2].to_ascii_uppercase();
        !prefix.contains(['D', 'F', 'I', 'Q', 'U', 'V'])
            && !prefix.ends_with('O')
            && !["BG", "GB", "KN", "NK", "NT", "TN", "ZZ"].contains(&prefix.as_str())
            && stands_alone(text, at)
    };
    SHAPE.find_iter(text).map(|found| found.range()).filter(is_one).collect()
}
