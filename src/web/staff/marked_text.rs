//! Cuts a text into runs, so that a page can mark the findings in it and link to them.

use std::collections::HashSet;

/// Each costs a pass over the text.
const MAX_VALUES: usize = 100;

#[derive(Debug, PartialEq)]
pub(super) struct TextRun {
    pub text: String,
    pub is_marked: bool,
    /// For the first occurrence of a value: the number in its anchor.
    pub anchor: Option<usize>,
}

/// Marks each of `values` wherever it stands in `text`, except inside a longer word.
pub(super) fn mark<'a>(text: &str, values: impl IntoIterator<Item = &'a str>) -> Vec<TextRun> {
    let mut distinct = HashSet::new();
    let values = values.into_iter().filter(|it| !it.is_empty() && distinct.insert(*it));
    let mut found = Vec::from_iter(values.take(MAX_VALUES).flat_map(|it| text.match_indices(it)));
    found.retain(|&(start, value)| {
        let is_in_word =
            |neighbour: Option<char>| neighbour.is_some_and(|it| it.is_ascii_alphanumeric());
        !is_in_word(text[..start].chars().next_back())
            && !is_in_word(text[start + value.len()..].chars().next())
    });
    found.sort_by_key(|&(start, value)| (start, std::cmp::Reverse(value.len())));

    let plain = |text: &str| TextRun { text: text.to_owned(), is_marked: false, anchor: None };
    let mut anchored = HashSet::new();
    let mut runs = Vec::new();
    let mut end = 0;
    for (start, value) in found {
        if start >= end {
            let anchor = anchored.insert(value).then_some(anchored.len());
            runs.push(plain(&text[end..start]));
            runs.push(TextRun { text: value.to_owned(), is_marked: true, anchor });
            end = start + value.len();
        }
    }
    runs.push(plain(&text[end..]));
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_marked_once_outside_words_and_no_text_is_lost() {
        let text = "ARCHIVE: HIV test é, HIV test, HIV";
        let runs = mark(text, ["HIV", "HIV test", "", "absent"]);
        assert_eq!(String::from_iter(runs.iter().map(|run| run.text.as_str())), text);
        let marked = runs.iter().filter(|run| run.is_marked).map(|it| (&*it.text, it.anchor));
        assert_eq!(
            Vec::from_iter(marked),
            [("HIV test", Some(1)), ("HIV test", None), ("HIV", Some(2))]
        );
    }
}
