//! Parses a date as people type it, and rejects one that is ambiguous.

use chrono::{Month, NaiveDate};

/// A year alone means its last day.
pub fn parse(text: &str) -> Result<NaiveDate, String> {
    let advice = "write it as 2030-12-31";
    let mut days =
        candidates(text).into_iter().filter_map(|(y, m, d)| NaiveDate::from_ymd_opt(y, m, d));
    match (days.next(), days.next()) {
        (Some(one), Some(other)) if one != other => {
            Err(format!("\"{text}\" can be {one} or {other}: {advice}"))
        }
        (Some(day), _) => Ok(day),
        (None, _) => Err(format!("\"{text}\" is not a date with its whole year: {advice}")),
    }
}

/// Every year, month and day that `text` may mean.
fn candidates(text: &str) -> Vec<(i32, u32, u32)> {
    // Drop the time of day that spreadsheets add, which starts with the digits before the first
    // colon.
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
    let month_by_name =
        |word: &str| word.parse::<Month>().ok().map(|month| month.number_from_month());
    let candidate = |y, m, d| Some((year(y)?, number(m).or_else(|| month_by_name(m))?, number(d)?));
    let candidates = match words[..] {
        [only] if only.len() == 8 && only.is_ascii() => {
            [candidate(&only[..4], &only[4..6], &only[6..]), None]
        }
        [only] => [candidate(only, "12", "31"), None],
        [y, m, d] if year(y).is_some() => [candidate(y, m, d), None],
        // Dates with dots never have the month first.
        [d, m, y] if day.contains('.') && number(d).is_some() => [candidate(y, m, d), None],
        [a, b, y] => [candidate(y, b, a), candidate(y, a, b)],
        _ => [None, None],
    };
    candidates.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_parsed_in_any_common_form() {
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
    fn an_ambiguous_or_incomplete_date_is_rejected() {
        assert!(parse("01/02/2030").unwrap_err().contains("2030-02-01 or 2030-01-02"));
        for text in ["31/12/30", "47848", "2030-02-30", "soon", "2030-12"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
