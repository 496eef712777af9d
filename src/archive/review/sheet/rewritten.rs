//! Tells a cell that a spreadsheet rewrote on opening and saving from one that somebody edited.

use chrono::{Datelike, Days, Month, NaiveDate};
use encoding_rs::{MACINTOSH, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Spreadsheets trim cells, and change their line ends.
pub fn is_same(sent: &str, back: &str) -> bool {
    squeezed(sent) == squeezed(back)
}

/// Whether a spreadsheet may have made `back` of `sent` with nobody's help.
pub fn is_rewritten(sent: &str, back: &str) -> bool {
    let (sent, back) = (&squeezed(sent), &squeezed(back));
    let is_truth = ["true", "false"]
        .iter()
        .any(|word| [sent, back].iter().all(|it| it.eq_ignore_ascii_case(word)));
    is_truth
        || is_reencoded(sent, back)
        || is_same_number(sent, back)
        || is_same_day(sent, back)
        || is_same_time(sent, back)
}

/// A word of an edited cell that lost letters on the way, as `T?r` for `Tŵr`.
pub fn damaged_word<'a>(sent: &str, back: &'a str) -> Option<&'a str> {
    let is_damaged = |word: &&str| {
        word.contains(['?', '\u{FFFD}'])
            && sent.split_whitespace().any(|own| own != *word && is_reencoded(own, word))
    };
    back.split_whitespace().find(is_damaged)
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// Saved in a character set that lacks some of its letters, or opened in the wrong one.
fn is_reencoded(sent: &str, back: &str) -> bool {
    let mut rest = back.chars().peekable();
    let is_lossy = sent.chars().all(|letter| match rest.next() {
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
        squeezed(&charset.decode(sent.as_bytes()).0) == back
    };
    is_lossy && rest.next().is_none() || is_misread(WINDOWS_1252) || is_misread(MACINTOSH)
}

/// Each number that `text` may be, with a point or a comma before its decimals.
fn numbers(text: &str) -> Vec<f64> {
    let (text, scale) = text.strip_suffix('%').map_or((text, 1.0), |rest| (rest.trim_end(), 0.01));
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (text, scale) = in_brackets.map_or((text, scale), |rest| (rest, -scale));
    let spellings = [text.replace(',', ""), text.replace(',', ".")];
    let numbers = spellings.into_iter().filter_map(|spelling| spelling.parse::<f64>().ok());
    numbers.filter(|number| number.is_finite()).map(|number| number * scale).collect()
}

fn is_same_number(sent: &str, back: &str) -> bool {
    // A spreadsheet keeps 15 digits, and may save as few as 3 in scientific notation.
    let precision = if back.contains(['e', 'E']) { 5e-3 } else { 1e-14 };
    let is_cut = sent.len() > 15 || precision > 1e-14;
    let fraction = sent
        .split_once('/')
        .and_then(|(a, b)| Some(a.parse::<f64>().ok()? / b.parse::<f64>().ok()?));
    let back = numbers(back);
    numbers(sent).into_iter().chain(fraction).any(|sent| {
        let slack = sent.abs() * if is_cut { precision } else { f64::EPSILON };
        back.iter().any(|back| (sent - back).abs() <= slack)
    })
}

/// A day of which the year, or the day of the month, may be missing.
#[derive(Debug, Clone, Copy)]
struct Day {
    year: Option<u32>,
    month: u32,
    day: Option<u32>,
}

/// Each day that `text` may mean.
fn days(text: &str) -> Vec<Day> {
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
    let whole = |y, m, d| Some(Day { year: Some(year(y)?), month: month(m)?, day: Some(day(d)?) });
    let no_year = |m, d| Some(Day { year: None, month: month(m)?, day: Some(day(d)?) });
    let no_day = |y, m| Some(Day { year: Some(year(y)?), month: month(m)?, day: None });
    let readings = match words[..] {
        [y, m, d] if y.len() == 4 && number(y).is_some() => vec![whole(y, m, d)],
        [a, b, y] => vec![whole(y, b, a), whole(y, a, b)],
        [a, b] => {
            vec![no_year(a, b), no_year(b, a), no_day(b, a), no_day(a, b).filter(|_| a.len() == 4)]
        }
        _ => Vec::new(),
    };
    readings.into_iter().flatten().collect()
}

/// A day that lost its format, and shows as the number of days since 1899.
fn serial_day(text: &str) -> Option<Day> {
    let days = text.parse().ok().filter(|days| *days > 9999)?;
    let date = NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(days))?;
    Some(Day {
        year: Some(date.year().cast_unsigned()),
        month: date.month(),
        day: Some(date.day()),
    })
}

fn is_same_day(sent: &str, back: &str) -> bool {
    // No spreadsheet writes a date as two bare numbers, so "4/3" for "3/4" is an edit.
    let is_written_by_one = back.contains(char::is_alphabetic)
        || days(back).iter().any(|it| it.year.and(it.day).is_some());
    let readings = days(back).into_iter().filter(|_| is_written_by_one).chain(serial_day(back));
    let sent = days(sent);
    readings.into_iter().any(|back| {
        sent.iter().any(|sent| {
            let is_same_year = match sent.year.zip(back.year) {
                Some((a, b)) => a == b || a.min(b) < 100 && a % 100 == b % 100,
                None => sent.year.is_none(),
            };
            is_same_year
                && sent.month == back.month
                && sent.day.unwrap_or(1) == back.day.unwrap_or(1)
        })
    })
}

fn is_same_time(sent: &str, back: &str) -> bool {
    let seconds = |text: &str| {
        let (text, half) = text.split_once(' ').unwrap_or((text, ""));
        let parts: Vec<u32> = text
            .split(':')
            .map(|part| part.parse::<u16>().map(u32::from))
            .collect::<Result<_, _>>()
            .ok()?;
        let hours = match half {
            "" => *parts.first()?,
            "AM" | "PM" => parts.first()? % 12 + if half == "PM" { 12 } else { 0 },
            _ => return None,
        };
        (parts.len() <= 3).then_some(3600 * hours + 60 * parts.get(1)? + parts.get(2).unwrap_or(&0))
    };
    seconds(sent).is_some_and(|sent| Some(sent) == seconds(back))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn what_a_spreadsheet_does_by_itself_is_no_edit() {
        for (sent, backs) in [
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
            backs.iter().for_each(|back| assert!(is_rewritten(sent, back), "{sent} as {back}"));
        }
    }

    #[test]
    fn an_edit_is_not_taken_for_one() {
        for (sent, back) in [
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
            assert!(!is_rewritten(sent, back), "{sent} as {back}");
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
