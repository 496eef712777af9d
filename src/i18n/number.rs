//! The rules for numbers that differ between languages.

use std::fmt::Display;

/// Formats an unsigned integer with the thousands separator of `language`: "1,234,567".
pub(crate) fn group_digits(number: impl Display, language: &str) -> String {
    let separator = if language == "en" { ',' } else { '\u{202F}' };
    let mut digits = number.to_string();
    for index in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(index, separator);
    }
    digits
}

/// The CLDR plural category of `count`, which is the suffix of a plural phrase's key.
pub(super) fn plural_category(count: u64, language: &str) -> &'static str {
    let is_singular = count == 1 || (count == 0 && language == "fr");
    if is_singular { "one" } else { "other" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_grouped_in_threes_from_the_right() {
        let english = [0, 999, 1000, 123_456, 1_234_567].map(|number| group_digits(number, "en"));
        assert_eq!(english, ["0", "999", "1,000", "123,456", "1,234,567"]);
        assert_eq!(group_digits(1000, "fr"), "1\u{202F}000");
    }
}
