//! The languages that a request accepts, and text, counts and sizes in the best of them.

use std::{fmt::Display, sync::LazyLock};

use actix_web::{
    HttpRequest,
    http::header::{AcceptLanguage, Header, Preference, Quality},
};
use askama::{Template, filters::HtmlSafe};

use crate::{
    i18n::{Translations, include_translations},
    iiif::IIIF_TRANSLATIONS,
    model::{LanguageMap, Tally, Timestamp, human_size},
};

static PAGE_TRANSLATIONS: LazyLock<Translations> = LazyLock::new(|| include_translations!("pages"));

#[derive(Debug)]
pub(crate) struct Locale {
    /// The language of the interface's own text.
    pub language: &'static str,
    /// Best first. A description may be in a language that the interface is not translated into.
    preferred: Vec<String>,
}

/// Text from a description or a file name. It renders as a `<bdi>` with its own language, so that
/// it cannot change the direction or language of the text around it.
#[derive(Debug, Clone, Template)]
#[template(
    ext = "html",
    source = r#"<bdi{% if let Some(tag) = language %} lang="{{ tag }}"{% endif %}>{{ text }}</bdi>"#
)]
pub(crate) struct Localised {
    pub text: String,
    language: Option<String>,
}

impl HtmlSafe for Localised {}

impl Localised {
    pub fn plain(text: impl Display) -> Self {
        Self { text: text.to_string(), language: None }
    }
}

impl Locale {
    pub fn negotiate(request: &HttpRequest) -> Self {
        let mut accepted = AcceptLanguage::parse(request).unwrap_or(AcceptLanguage(Vec::new()));
        accepted.retain(|language| language.quality > Quality::ZERO);
        let tags = accepted.ranked().into_iter().filter_map(Preference::into_item);
        let preferred: Vec<_> = tags.map(|tag| tag.to_string()).collect();
        Self { language: PAGE_TRANSLATIONS.best_language(&preferred), preferred }
    }

    /// Pages fall back on the phrases of the manifests, so that both use the same terms.
    fn translations_for(key: &str) -> &'static Translations {
        if PAGE_TRANSLATIONS.find(key).is_some() { &PAGE_TRANSLATIONS } else { &IIIF_TRANSLATIONS }
    }

    pub fn translate(&self, key: &str) -> &'static str {
        Self::translations_for(key).get(key, self.language)
    }

    /// The name of a message's field, as the text of a message has it in English.
    pub fn mail_field<'a>(&self, name: &'a str) -> &'a str {
        match name {
            "From" | "To" | "Cc" | "Date" | "Subject" | "Attached" => {
                self.translate(&format!("mail_{}", name.to_lowercase()))
            }
            _ => name,
        }
    }

    pub fn fill(&self, key: &str, values: &[(&str, &dyn Display)]) -> String {
        Self::translations_for(key).format(key, self.language, values)
    }

    pub fn count(&self, key: &str, count: u64) -> String {
        Self::translations_for(&format!("{key}_one")).format_count(key, self.language, count)
    }

    /// The values that IIIF's language selection rules choose, one on each line.
    pub fn choose(&self, map: &LanguageMap) -> Option<Localised> {
        let values = map.best_match(&self.preferred);
        let (tag, _) =
            map.0.iter().find(|(_, candidates)| !candidates.is_empty() && *candidates == values)?;
        let language = (tag != LanguageMap::NONE).then(|| tag.clone());
        Some(Localised { text: values.join("\n"), language })
    }

    pub fn format_size(&self, bytes: u64) -> String {
        let in_english = human_size(bytes);
        match in_english.split_once(' ').filter(|_| bytes >= 1000) {
            Some((number, unit)) => {
                let number = number.replace('.', self.translate("decimal_mark"));
                self.fill("size", &[("number", &number), ("prefix", &unit.trim_end_matches('B'))])
            }
            None => self.count("bytes", bytes),
        }
    }

    /// "12 files, 3 folders, 1.5 MB".
    pub fn format_extent(&self, tally: &Tally) -> String {
        let mut counts = vec![self.count("files", tally.files)];
        counts.extend((tally.folders > 0).then(|| self.count("folders", tally.folders)));
        counts.push(self.format_size(tally.bytes));
        counts.join(", ")
    }
}

/// The first and last modification date, formatted with a chrono `pattern`.
pub(super) fn date_range(tally: &Tally, pattern: &str) -> Option<String> {
    let format_date = |seconds: Option<i64>| {
        Some(Timestamp { seconds: seconds?, nanos: 0 }.to_utc()?.format(pattern).to_string())
    };
    let mut ends = vec![format_date(tally.earliest)?, format_date(tally.latest)?];
    ends.dedup();
    Some(ends.join(" – "))
}

/// As a player shows it: "3:07", "1:02:03".
pub(super) fn format_duration(seconds: f64) -> String {
    let total = seconds.round() as u64;
    match (total / 3600, total / 60 % 60, total % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

#[cfg(test)]
mod tests {
    use actix_web::test::TestRequest;

    use super::*;

    fn locale(accepted: &str) -> Locale {
        let request = TestRequest::default().insert_header(("Accept-Language", accepted));
        Locale::negotiate(&request.to_http_request())
    }

    #[test]
    fn the_best_accepted_language_wins_and_a_refused_one_does_not_count() {
        for (accepted, language) in
            [("de, en;q=0.5, fr-CA;q=0.8", "fr"), ("fr;q=0", "en"), ("*", "en"), ("?!", "en")]
        {
            assert_eq!(locale(accepted).language, language, "{accepted}");
        }
    }

    #[test]
    fn sizes_follow_the_language() {
        assert_eq!(
            [1, 1500].map(|bytes| locale("en").format_size(bytes)),
            ["1 byte", "1.5\u{a0}kB"]
        );
        assert_eq!(
            [2, 1500].map(|bytes| locale("fr").format_size(bytes)),
            ["2 octets", "1,5\u{a0}ko"]
        );
    }
}
