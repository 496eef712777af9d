//! Puts things in the language of whoever reads the page.

use std::{fmt::Display, sync::LazyLock};

use actix_web::{
    HttpRequest,
    http::header::{AcceptLanguage, Header, Preference, Quality},
};
use askama::{Template, filters::HtmlSafe};

use crate::{
    iiif::{PHRASES, Phrasebook, phrasebook},
    model::{LanguageMap, Tally, Timestamp, human_size},
};

static WORDS: LazyLock<Phrasebook> = LazyLock::new(|| phrasebook!("pages"));

#[derive(Debug)]
pub struct Reader {
    /// Of our own words.
    pub language: &'static str,
    /// Best first. A description may be in one that we have no words in.
    preferred: Vec<String>,
}

/// Somebody else's words, kept from changing the direction or the language of ours around them.
#[derive(Debug, Clone, Template)]
#[template(
    ext = "html",
    source = r#"<bdi{% if let Some(tag) = language %} lang="{{ tag }}"{% endif %}>{{ text }}</bdi>"#
)]
pub struct Said {
    pub text: String,
    language: Option<String>,
}

impl HtmlSafe for Said {}

impl Said {
    pub fn plain(text: impl Display) -> Self {
        Self { text: text.to_string(), language: None }
    }
}

impl Reader {
    pub fn of(request: &HttpRequest) -> Self {
        let mut accepted = AcceptLanguage::parse(request).unwrap_or(AcceptLanguage(Vec::new()));
        accepted.retain(|language| language.quality > Quality::ZERO);
        let tags = accepted.ranked().into_iter().filter_map(Preference::into_item);
        let preferred: Vec<_> = tags.map(|tag| tag.to_string()).collect();
        Self { language: WORDS.language(&preferred), preferred }
    }

    /// The words of manifests serve pages as well, so that both call a thing the same.
    fn book(key: &str) -> &'static Phrasebook {
        if WORDS.find(key).is_some() { &WORDS } else { &PHRASES }
    }

    pub fn say(&self, key: &str) -> &'static str {
        Self::book(key).get(key, self.language)
    }

    pub fn fill(&self, key: &str, values: &[(&str, &dyn Display)]) -> String {
        Self::book(key).fill(key, self.language, values)
    }

    pub fn count(&self, key: &str, count: u64) -> String {
        Self::book(&format!("{key}_one")).count(key, self.language, count)
    }

    /// The values that the specification's rules choose, one on each line.
    pub fn choose(&self, map: &LanguageMap) -> Option<Said> {
        let values = map.choose(&self.preferred);
        let (tag, _) = map.0.iter().find(|(_, all)| !all.is_empty() && *all == values)?;
        let language = (tag != LanguageMap::NONE).then(|| tag.clone());
        Some(Said { text: values.join("\n"), language })
    }

    pub fn size(&self, bytes: u64) -> String {
        let english = human_size(bytes);
        match english.split_once(' ').filter(|_| bytes >= 1000) {
            Some((number, unit)) => {
                let number = number.replace('.', self.say("decimal_mark"));
                self.fill("size", &[("number", &number), ("prefix", &unit.trim_end_matches('B'))])
            }
            None => self.count("bytes", bytes),
        }
    }

    /// "12 files, 3 folders, 1.5 MB".
    pub fn extent(&self, tally: &Tally) -> String {
        let mut counts = vec![self.count("files", tally.files)];
        counts.extend((tally.folders > 0).then(|| self.count("folders", tally.folders)));
        counts.push(self.size(tally.bytes));
        counts.join(", ")
    }
}

/// The first and last day, or year, in which files were modified. `pattern` is chrono's.
pub fn period(tally: &Tally, pattern: &str) -> Option<String> {
    let written = |seconds: Option<i64>| {
        Some(Timestamp { seconds: seconds?, nanos: 0 }.to_utc()?.format(pattern).to_string())
    };
    let mut ends = vec![written(tally.earliest)?, written(tally.latest)?];
    ends.dedup();
    Some(ends.join(" – "))
}

#[cfg(test)]
mod tests {
    use actix_web::test::TestRequest;

    use super::*;

    fn reader(accepted: &str) -> Reader {
        let request = TestRequest::default().insert_header(("Accept-Language", accepted));
        Reader::of(&request.to_http_request())
    }

    #[test]
    fn the_best_accepted_language_wins_and_a_refused_one_does_not_count() {
        for (accepted, language) in
            [("de, en;q=0.5, fr-CA;q=0.8", "fr"), ("fr;q=0", "en"), ("*", "en"), ("?!", "en")]
        {
            assert_eq!(reader(accepted).language, language, "{accepted}");
        }
    }

    #[test]
    fn sizes_follow_the_language() {
        assert_eq!([1, 1500].map(|bytes| reader("en").size(bytes)), ["1 byte", "1.5\u{a0}kB"]);
        assert_eq!([2, 1500].map(|bytes| reader("fr").size(bytes)), ["2 octets", "1,5\u{a0}ko"]);
    }
}
