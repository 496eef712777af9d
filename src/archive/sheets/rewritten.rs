//! Distinguishes a cell that a spreadsheet program rewrote on saving from one that somebody edited.

use chrono::{Datelike, Days, Month, NaiveDate};
use encoding_rs::{MACINTOSH, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Spreadsheets trim cells, and change their line ends.
pub(super) fn is_same_text(exported: &str, uploaded: &str) -> bool {
    normalise(exported) == normalise(uploaded)
}

/// Whether a spreadsheet program may have turned `exported` into `uploaded` by itself.
pub(super) fn is_rewritten(exported: &str, uploaded: &str) -> bool {
    let exported = &normalise(exported);
    let uploaded = &normalise(uploaded);
    let is_boolean = ["true", "false"]
        .iter()
        .any(|word| [exported, uploaded].iter().all(|it| it.eq_ignore_ascii_case(word)));
    is_boolean
        || is_reencoded(exported, uploaded)
        || is_same_number(exported, uploaded)
        || is_same_day(exported, uploaded)
        || is_same_time(exported, uploaded)
}

/// A word of an edited cell that lost letters in an encoding, as `T?r` for `Tŵr`.
pub(super) fn damaged_word<'a>(exported: &str, uploaded: &'a str) -> Option<&'a str> {
    let is_damaged = |word: &&str| {
        word.contains(['?', '\u{FFFD}'])
            && exported
                .split_whitespace()
                .any(|original| original != *word && is_reencoded(original, word))
    };
    uploaded.split_whitespace().find(is_damaged)
}

fn normalise(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// Saved in a character set that lacks some of its letters, or opened in the wrong one.
fn is_reencoded(exported: &str, uploaded: &str) -> bool {
    let mut rest = uploaded.chars().peekable();
    let is_lossy = exported.chars().all(|letter| match rest.next() {
        Some(other) if other == letter => true,
        Some('?' | '\u{FFFD}') if !letter.is_ascii() => {
            // Windows writes one mark for each half of a surrogate pair.
            rest.next_if(|&next| next == '?' && letter.len_utf16() == 2);
            true
        }
        // Windows drops the accent from a letter that its code page lacks.
        other => WINDOWS_1252.encode(&letter.to_string()).2 && other == letter.nfd().next(),
    });
    let is_misread = |charset: &'static encoding_rs::Encoding| {
        normalise(&charset.decode(exported.as_bytes()).0) == uploaded
    };
    is_lossy && rest.next().is_none() || is_misread(WINDOWS_1252) || is_misread(MACINTOSH)
}

/// Each number that `text` may be, with a point or a comma before its decimals.
fn possible_numbers(text: &str) -> Vec<f64> {
    let (text, scale) = text.strip_suffix('%').map_or((text, 1.0), |rest| (rest.trim_end(), 0.01));
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (text, scale) = in_brackets.map_or((text, scale), |rest| (rest, -scale));
    let spellings = [text.replace(',', ""), text.replace(',', ".")];
    let numbers = spellings.into_iter().filter_map(|spelling| spelling.parse::<f64>().ok());
    numbers.filter(|number| number.is_finite()).map(|number| number * scale).collect()
}

fn is_same_number(exported: &str, uploaded: &str) -> bool {
    // A spreadsheet keeps 15 digits, and may save as few as 3 in scientific notation.
    let precision = if uploaded.contains(['e', 'E']) { 5e-3 } else { 1e-14 };
    let is_rounded = exported.len() > 15 || precision > 1e-14;
    let fraction = exported
        .split_once('/')
        .and_then(|(a, b)| Some(a.parse::<f64>().ok()? / b.parse::<f64>().ok()?));
    let uploaded = possible_numbers(uploaded);
    possible_numbers(exported).into_iter().chain(fraction).any(|exported| {
        let tolerance = exported.abs() * if is_rounded { precision } else { f64::EPSILON };
        uploaded.iter().any(|uploaded| (exported - uploaded).abs() <= tolerance)
    })
}

/// A day of which the year, or the day of the month, may be missing.
#[derive(Debug, Clone, Copy)]
struct PartialDate {
    year: Option<u32>,
    month: u32,
    day: Option<u32>,
}

/// Each day that `text` may mean.
fn possible_dates(text: &str) -> Vec<PartialDate> {
    let midnight =
        [" 00:00:00", "T00:00:00", " 0:00:00", " 12:00:00 AM", " 12:00 AM", " 00:00", " 0:00"];
    let text = midnight.iter().find_map(|end| text.strip_suffix(end)).unwrap_or(text);
    let words: Vec<_> =
        text.split(['/', '-', '.', ' ', ',']).filter(|word| !word.is_empty()).take(4).collect();
    let number = |word: &str| word.parse::<u32>().ok();
    let month = |word: &str| {
        let named = if word.eq_ignore_ascii_case("sept") {
            Some(Month::September)
        } else {
            word.parse().ok()
        };
        named
            .map(|it| it.number_from_month())
            .or(number(word))
            .filter(|month| (1..=12).contains(month))
    };
    let day = |word: &str| number(word).filter(|day| (1..=31).contains(day));
    let year = |word: &str| number(word).filter(|_| word.len() == 2 || word.len() == 4);
    let whole =
        |y, m, d| Some(PartialDate { year: Some(year(y)?), month: month(m)?, day: Some(day(d)?) });
    let no_year = |m, d| Some(PartialDate { year: None, month: month(m)?, day: Some(day(d)?) });
    let no_day = |y, m| Some(PartialDate { year: Some(year(y)?), month: month(m)?, day: None });
    let dates = match words[..] {
        [y, m, d] if y.len() == 4 && number(y).is_some() => vec![whole(y, m, d)],
        [a, b, y] => vec![whole(y, b, a), whole(y, a, b)],
        [a, b] => {
            vec![no_year(a, b), no_year(b, a), no_day(b, a), no_day(a, b).filter(|_| a.len() == 4)]
        }
        _ => Vec::new(),
    };
    dates.into_iter().flatten().collect()
}

/// A day that lost its format, and shows as the number of days since 1899.
fn serial_date(text: &str) -> Option<PartialDate> {
    let days = text.parse().ok().filter(|days| *days > 9999)?;
    let date = NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(days))?;
    Some(PartialDate {
        year: Some(date.year().cast_unsigned()),
        month: date.month(),
        day: Some(date.day()),
    })
}

fn is_same_day(exported: &str, uploaded: &str) -> bool {
    // No spreadsheet writes a date as two bare numbers, so "4/3" for "3/4" is an edit.
    let is_spreadsheet_format = uploaded.contains(char::is_alphabetic)
        || possible_dates(uploaded).iter().any(|it| it.year.and(it.day).is_some());
    let dates = possible_dates(uploaded)
        .into_iter()
        .filter(|_| is_spreadsheet_format)
        .chain(serial_date(uploaded));
    let exported = possible_dates(exported);
    dates.into_iter().any(|uploaded| {
        exported.iter().any(|exported| {
            let is_same_year = match exported.year.zip(uploaded.year) {
                Some((a, b)) => a == b || a.min(b) < 100 && a % 100 == b % 100,
                None => exported.year.is_none(),
            };
            is_same_year
                && exported.month == uploaded.month
                && exported.day.unwrap_or(1) == uploaded.day.unwrap_or(1)
        })
    })
}

fn is_same_time(exported: &str, uploaded: &str) -> bool {
    let seconds = |text: &str| {
        let (text, am_or_pm) = text.split_once(' ').unwrap_or((text, ""));
        let fields: Vec<u32> = text
            .split(':')
            .map(|field| field.parse::<u16>().map(u32::from))
            .collect::<Result<_, _>>()
            .ok()?;
        let hours = match am_or_pm {
            "" => *fields.first()?,
            "AM" | "PM" => fields.first()? % 12 + if am_or_pm == "PM" { 12 } else { 0 },
            _ => return None,
        };
        (fields.len() <= 3)
            .then_some(3600 * hours + 60 * fields.get(1)? + fields.get(2).unwrap_or(&0))
    };
    seconds(exported).is_some_and(|exported| Some(exported) == seconds(uploaded))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn automatic_conversions_are_not_edits() {
        for (exported, uploads) in [
            (
                "2030-06-01",
                &["01/06/2030", "6/1/2030", "01.06.30", "1-Jun-30", "47635", "2030-06-01 00:00:00"]
                    [..],
            ),
            ("007", &["7"]),
            ("1.10", &["1.1", "1,1"]),
            ("12345678901234567890", &["1.23457E+19", "12345678901234500000"]),
            ("3/4", &["03-Apr", "4-Mar", "2026-03-04", "03/04/26", "0.75"]),
            ("March 2003", &["Mar-03", "01/03/2003"]),
            ("1:30", &["01:30:00", "1:30:00 AM"]),
            ("Tŵr", &["T?r", "Twr", "TÅµr"]),
            ("true", &["TRUE"]),
        ] {
            uploads.iter().for_each(|uploaded| {
                assert!(is_rewritten(exported, uploaded), "{exported} as {uploaded}")
            });
        }
    }

    #[test]
    fn edits_are_not_taken_for_automatic_conversions() {
        for (exported, uploaded) in [
            ("2030-06-01", "2030-01-06"),
            ("2030-06-01", "01/06/2031"),
            ("2030-06-01", "6 Jan 2030"),
            ("007", "8"),
            ("123456789012", "123456789013"),
            ("3/4", "4/3"),
            ("Zoë", "Zoe"),
            ("Why", "Wh?"),
            ("Tŵr", "T?r y bardd"),
            ("", "7"),
        ] {
            assert!(!is_rewritten(exported, uploaded), "{exported} as {uploaded}");
        }
        assert_eq!(damaged_word("Y Tŵr", "Hen T?r"), Some("T?r"));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_day_is_the_same_however_it_is_written_and_the_next_is_not(number in 0..30_000_u64) {
            let day = NaiveDate::from_ymd_opt(2027, 1, 1).unwrap() + Days::new(number);
            for format in ["%d/%m/%Y", "%-m/%-d/%y", "%d.%m.%Y", "%-d-%b-%y", "%B %-d, %Y"] {
                let written = |day: NaiveDate| day.format(format).to_string();
                prop_assert!(is_rewritten(&day.to_string(), &written(day)));
                prop_assert!(!is_rewritten(&day.to_string(), &written(day + Days::new(1))));
            }
        }

        #[test]
        fn any_text_is_itself(text in "[0-9/:.,eE% ŵ-]{0,24}") {
            prop_assert!(is_rewritten(&text, &text));
            prop_assert!(!is_rewritten(&text, &(text.clone() + " and more")));
        }
    }
}
