//! National identity numbers. They have no check digit, so they are recognised by their shape.

use std::{ops::Range, sync::LazyLock};

use regex::Regex;

use super::matching::{compile_regex, is_standalone};

/// Nine digits without separators match only after a label such as "SSN".
pub(super) fn find_social_security_numbers(text: &str) -> Vec<Range<usize>> {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        compile_regex(r"[0-9]{3}(?:[\-‐‑–][0-9]{2}[\-‐‑–]|[ \xA0][0-9]{2}[ \xA0]|[0-9]{2})[0-9]{4}")
    });
    static LABEL: LazyLock<Regex> =
        LazyLock::new(|| compile_regex(r"(?i)\bssn|\bss ?#|\bs\.s\.|\bsoc(?:ial|\.)?\s+sec"));
    let is_valid = |range: &Range<usize>| {
        let digits: String = text[range.clone()].chars().filter(char::is_ascii_digit).collect();
        let area = &digits[..3];
        let group = &digits[3..5];
        let serial = &digits[5..];
        let is_issued = !matches!(area, "000" | "666") && area < "900";
        let before = &text[text.floor_char_boundary(range.start.saturating_sub(40))..range.start];
        let is_in_code = matches!(before.as_bytes(), [.., b'0'..=b'9', b'-'])
            || matches!(text.as_bytes()[range.end..], [b'-', b'0'..=b'9', ..]);
        (is_issued && group != "00" && serial != "0000")
            && (is_standalone(text, range) && !is_in_code)
            && (range.len() > digits.len() || LABEL.is_match(before))
    };
    SHAPE.find_iter(text).map(|hit| hit.range()).filter(is_valid).collect()
}

/// In lower case it matches only without spaces, or "at 10 15 20 a" would match.
pub(super) fn find_national_insurance_numbers(text: &str) -> Vec<Range<usize>> {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        compile_regex(r"[A-Z]{2}(?:[\s\-]{0,2}[0-9]{2}){3}[\s\-]{0,2}[A-D]|[a-z]{2}[0-9]{6}[a-d]")
    });
    let is_valid = |range: &Range<usize>| {
        let prefix = text[range.start..range.start + 2].to_ascii_uppercase();
        !prefix.contains(['D', 'F', 'I', 'Q', 'U', 'V'])
            && !prefix.ends_with('O')
            && !["BG", "GB", "KN", "NK", "NT", "TN", "ZZ"].contains(&prefix.as_str())
            && is_standalone(text, range)
    };
    SHAPE.find_iter(text).map(|hit| hit.range()).filter(is_valid).collect()
}
