//! Collects what a renderer finds beyond the text of the pages: hidden text, dates, people, and
//! what it had to pass over.

use chrono::Utc;
use serde::{Deserialize, Serialize};

use crate::model::{DateSource, HiddenText, PartialDate, Place, Reading, SourcedDate};

const MAX_PEOPLE: usize = 1000;
const MAX_NAME_CHARS: usize = 120;
/// What programs write as the author when nobody has given a name.
const PLACEHOLDER_NAMES: [&str; 12] = [
    "admin",
    "administrator",
    "anonymous",
    "author",
    "microsoft office user",
    "openpyxl",
    "owner",
    "python-docx",
    "unknown",
    "unknown author",
    "user",
    "windows user",
];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Inspection {
    pub reading: Reading,
    pub hidden: Vec<HiddenText>,
}

impl Inspection {
    /// `what` completes "Not read: …".
    pub(crate) fn mark_unread(&mut self, what: impl Into<String>) {
        let what = what.into();
        if !self.reading.unread.contains(&what) {
            self.reading.unread.push(what);
        }
    }

    /// As [`Self::mark_unread`], for what the file's unpacker gives as members.
    pub(crate) fn mark_unopened(&mut self, what: impl Into<String>) {
        let what = what.into();
        if !self.reading.unopened.contains(&what) {
            self.reading.unopened.push(what);
        }
    }

    pub(crate) fn hide(&mut self, place: Place, text: &str) {
        self.hide_on_page(place, None, text);
    }

    /// Each text gets a line of its own, so that two never fuse into one word.
    pub(crate) fn hide_on_page(&mut self, place: Place, page: Option<u32>, text: &str) {
        if !text.contains(char::is_alphanumeric) {
            return;
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let text = text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), " ");
        let mut recent = self.hidden.iter_mut().rev().take(Place::ALL.len());
        match recent.find(|it| (it.place, it.page) == (place, page)) {
            Some(same) => same.text.extend(["\n", text.trim()]),
            None => self.hidden.push(HiddenText { place, page, text: text.trim().to_owned() }),
        }
    }

    pub(crate) fn add_property(&mut self, name: &str, value: &str) {
        if value.contains(char::is_alphanumeric) {
            self.hide(Place::Property, &format!("{name}: {}", value.trim()));
        }
    }

    pub(crate) fn add_person(&mut self, name: &str) {
        let words = name.split(|c: char| c.is_whitespace() || c.is_control());
        let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        let name = name.trim_matches(['"', '\'']);
        if name.contains(char::is_alphabetic)
            && name.chars().count() <= MAX_NAME_CHARS
            && !PLACEHOLDER_NAMES.contains(&name.to_lowercase().as_str())
            && self.reading.people.len() < MAX_PEOPLE
        {
            self.reading.people.insert(name.to_owned());
        }
    }

    /// Programs put semicolons between `names`.
    pub(crate) fn add_people(&mut self, names: &str) {
        names.split(';').for_each(|name| self.add_person(name));
    }

    /// Keeps the date of the best source and, of that source, the earliest.
    pub(crate) fn offer_date(&mut self, source: DateSource, date: Option<PartialDate>) {
        let rank = |it: &SourcedDate| (it.source, it.date.local_seconds());
        let offered = date.filter(|date| date.is_plausible(Utc::now()));
        let offered = offered.map(|date| SourcedDate { date, source });
        self.reading.date = self.reading.date.into_iter().chain(offered).min_by_key(rank);
    }

    /// Takes in what was found in a part of the file.
    pub(crate) fn merge(&mut self, part: Self) {
        let Self { reading, hidden } = part;
        hidden.iter().for_each(|it| self.hide_on_page(it.place, it.page, &it.text));
        // The members of a part are not those of the file.
        reading.unread.into_iter().chain(reading.unopened).for_each(|what| self.mark_unread(what));
        reading.people.iter().for_each(|name| self.add_person(name));
        reading.date.into_iter().for_each(|it| self.offer_date(it.source, Some(it.date)));
    }

    pub(crate) fn hidden_bytes(&self) -> usize {
        self.hidden.iter().map(|it| it.text.len()).sum()
    }

    /// Drops the hidden text past `max_bytes`, and says so.
    pub(super) fn truncate_hidden(&mut self, max_bytes: usize) {
        if self.hidden_bytes() <= max_bytes {
            return;
        }
        let mut remaining = max_bytes;
        self.hidden.retain_mut(|it| {
            it.text.truncate(it.text.floor_char_boundary(remaining));
            remaining -= it.text.len();
            !it.text.is_empty()
        });
        self.mark_unread(format!(
            "hidden text past the first {max_bytes} bytes (limits.text_bytes)"
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_camera_s_date_beats_an_earlier_one_from_a_worse_source() {
        let mut found = Inspection::default();
        found.offer_date(DateSource::Xmp, "1999".parse().ok());
        for stamp in ["2004:01:02 10:00:00", "2003:03:25 10:00:00", "1970:01:01 00:00:00"] {
            found.offer_date(DateSource::Exif, stamp.parse().ok());
        }
        assert_eq!(found.reading.date.unwrap().date.to_string(), "2003-03-25T10:00:00");
    }

    #[test]
    fn hidden_text_past_the_limit_is_reported() {
        let mut found = Inspection::default();
        found.hide(Place::Comment, "één");
        found.hide(Place::Deleted, "two");
        found.hide(Place::Comment, "three");
        found.truncate_hidden(12);
        let kept: Vec<_> = found.hidden.iter().map(|it| it.text.as_str()).collect();
        assert_eq!((kept, found.reading.unread.len()), (vec!["één\nthree", "t"], 1));
    }
}
