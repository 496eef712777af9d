//! Reads a day as people type it, and refuses one that can be read in two ways.

use chrono::{Month, NaiveDate};

/// A year alone stands for its last day.
pub fn parse(text: &str) -> Result<NaiveDate, String> {
    let advice = "write it as 2030-12-31";
    let mut days =
        readings(text).into_iter().filter_map(|(y, m, d)| NaiveDate::from_ymd_opt(y, m, d));
    match (days.next(), days.next()) {
        (Some(one), Some(other)) if one != other => {
            Err(format!("\"{text}\" can be {one} or {other}: {advice}"))
        }
        (Some(day), _) => Ok(day),
        (None, _) => Err(format!("\"{text}\" is not a date with its whole year: {advice}")),
    }
}

/// Each year, month and day that `text` may mean.
fn readings(text: &str) -> Vec<(i32, u32, u32)> {
    // A time of day, which spreadsheets add, starts with the digits before its first colon.
    let day = match text.split_once(':') {
        Some((before, _)) => {
            before.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('T')
        }
        None => text,
    };
    let words: Vec<&str> =
        day.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let year = |word: &str| word.parse().ok().filter(|_| word.len() == 4);
    let number = |word: &str| {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end));
        digits.unwrap_or(word).parse::<u32>().ok()
    };
    let named = |word: &str| word.parse::<Month>().ok().map(|month| month.number_from_month());
    let reading = |y, m, d| Some((year(y)?, number(m).or_else(|| named(m))?, number(d)?));
    let readings = match words[..] {
        [only] if only.len() == 8 && only.is_ascii() => {
            [reading(&only[..4], &only[4..6], &only[6..]), None]
        }
        [only] => [reading(only, "12", "31"), None],
        [y, m, d] if year(y).is_some() => [reading(y, m, d), None],
        // Nobody who writes dots puts the month first.
        [d, m, y] if day.contains('.') && number(d).is_some() => [reading(y, m, d), None],
        [a, b, y] => [reading(y, b, a), reading(y, a, b)],
        _ => [None, None],
    };
    readings.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_is_read_however_it_was_typed() {
        let spellings = [
            "2030-12-31",
            "2030/12/31",
            "20301231",
            "2030-12-31 00:00:00",
            "2030-12-31T00:00:00Z",
            "31/12/2030",
            "12/31/2030 0:00",
            "31.12.2030",
            "31st December 2030",
            "Dec. 31, 2030",
            "31-Dec-2030",
            "2030",
        ];
        for text in spellings {
            assert_eq!(parse(text).unwrap().to_string(), "2030-12-31", "{text}");
        }
    }

    #[test]
    fn a_day_that_can_be_read_two_ways_is_refused() {
        assert!(parse("01/02/2030").unwrap_err().contains("2030-02-01 or 2030-01-02"));
        for text in ["31/12/30", "47848", "2030-02-30", "soon", "2030-12"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
