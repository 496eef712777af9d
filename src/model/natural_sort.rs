//! The order of names in a folder. It uses no locale, so it is the same on every machine.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// A key for natural sorting: 2 comes before 10, and case and accents only break ties. Different
/// names have different keys.
pub fn natural_key(name: &[u8]) -> Vec<u8> {
    let folded: Vec<u8> = if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        let text = String::from_utf8_lossy(name);
        let letters = text.nfd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase);
        letters.collect::<String>().into_bytes()
    };
    let mut key = Vec::with_capacity(2 * name.len() + 8);
    for run in folded.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            key.extend([b'0', u8::try_from(digits.len()).unwrap_or(u8::MAX)]);
            key.extend(digits);
        } else {
            // A dot ends the stem, so "notes.txt" comes before "notes 2.txt".
            key.extend(run.iter().map(|&byte| if byte == b'.' { 1 } else { byte }));
        }
    }
    key.push(0);
    key.extend(name);
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_sort_by_value_and_case_and_accents_decide_last() {
        let expected = [
            "École",
            "ecru",
            "page.txt",
            "page 02.txt",
            "page 2.txt",
            "Page 3.txt",
            "page 10.txt",
            "page 99999999999999999999999.txt",
            "REPORT",
            "report",
        ];
        let mut names = expected;
        names.reverse();
        names.sort_by_key(|name| natural_key(name.as_bytes()));
        assert_eq!(names, expected);
    }
}
