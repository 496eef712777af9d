//! Looks up and formats phrases from the TOML files in `translations/`, which are compiled in.

use std::{collections::HashMap, fmt::Display};

use super::number::{group_digits, plural_category};
use crate::model::LanguageMap;

/// Parses `translations/{language}/{topic}.toml` for every language. The first is the default.
/// To add a language, add its folder, name it here, and check its rules in `number.rs`.
macro_rules! include_translations {
    ($topic:literal) => {
        $crate::i18n::include_translations!($topic, "en", "fr")
    };
    ($topic:literal, $($language:literal),+) => {
        $crate::i18n::Translations::parse(&[$((
            $language,
            include_str!(concat!(
                env!("CARGO_MANIFEST_DIR"), "/translations/", $language, "/", $topic, ".toml"
            )),
        )),+])
    };
}
pub(crate) use include_translations;

/// Phrases by key, in every language. `{name}` in a phrase is a placeholder. A plural phrase has
/// two keys, which end in `_one` and `_other`.
#[derive(Debug)]
pub struct Translations {
    languages: Vec<&'static str>,
    phrases: HashMap<String, LanguageMap>,
}

impl Translations {
    /// Takes each language's tag with its TOML file of `key = "phrase"` lines.
    ///
    /// # Panics
    /// If a file is malformed, or lacks a key that another has. The files are compiled in, so any
    /// test that shows a phrase catches this.
    pub fn parse(files: &[(&'static str, &str)]) -> Self {
        let mut phrases: HashMap<String, LanguageMap> = HashMap::new();
        for (language, file) in files {
            let table: HashMap<String, String> = toml::from_str(file)
                .unwrap_or_else(|error| panic!("translations/{language}: {error}"));
            for (key, phrase) in table {
                phrases.entry(key).or_default().push(language, phrase);
            }
        }
        for (key, phrase) in &phrases {
            assert_eq!(phrase.0.len(), files.len(), "{key} is not in every language");
        }
        Self { languages: files.iter().map(|(language, _)| *language).collect(), phrases }
    }

    pub fn languages(&self) -> &[&'static str] {
        &self.languages
    }

    /// The first of the `preferred` languages that is available, compared by primary subtag, or
    /// else the default language.
    pub(crate) fn best_language(&self, preferred: &[impl AsRef<str>]) -> &'static str {
        let find_available = |tag: &str| {
            let primary = tag.split('-').next().unwrap_or_default();
            self.languages.iter().find(|language| language.eq_ignore_ascii_case(primary))
        };
        let best = preferred.iter().find_map(|tag| find_available(tag.as_ref()));
        best.or(self.languages.first()).unwrap_or(&LanguageMap::NONE)
    }

    /// A phrase in every language, or `None` if there is no such key.
    pub fn find(&self, key: &str) -> Option<&LanguageMap> {
        self.phrases.get(key)
    }

    /// A phrase in every language.
    ///
    /// # Panics
    /// If there is no such key, which is a bug. For a key that comes from input, use
    /// [`Self::find`].
    pub(crate) fn language_map(&self, key: &str) -> &LanguageMap {
        self.find(key).unwrap_or_else(|| panic!("translations/ has no phrase {key}"))
    }

    /// A phrase in one of [`Self::languages`].
    pub fn get(&self, key: &str, language: &str) -> &str {
        self.language_map(key).best_match(&[language]).first().map_or("", String::as_str)
    }

    /// A phrase with its placeholders replaced. Braces inside a value are not expanded.
    pub(crate) fn format(
        &self,
        key: &str,
        language: &str,
        values: &[(&str, &dyn Display)],
    ) -> String {
        let mut pieces = self.get(key, language).split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (placeholder, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
            let value = values.iter().find(|(name, _)| *name == placeholder);
            text.extend(value.map(|(_, value)| value.to_string()));
            text.push_str(rest);
        }
        text
    }

    /// The singular or plural form of a phrase, with `{count}` replaced.
    pub(crate) fn format_count(&self, key: &str, language: &str, count: u64) -> String {
        let key = format!("{key}_{}", plural_category(count, language));
        self.format(&key, language, &[("count", &group_digits(count, language))])
    }

    /// Builds a language map by calling `translate` with each language.
    pub(crate) fn map_languages(&self, translate: impl Fn(&str) -> String) -> LanguageMap {
        let languages = self.languages.iter();
        LanguageMap(languages.map(|&tag| (tag.into(), vec![translate(tag)])).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_follow_the_plural_and_number_rules_of_the_language() {
        let translations = include_translations!("iiif");
        let files = |language, count| translations.format_count("files", language, count);
        assert_eq!([0, 1, 999].map(|n| files("en", n)), ["0 files", "1 file", "999 files"]);
        assert_eq!(files("en", 1_234_567), "1,234,567 files");
        assert_eq!([0, 1000].map(|n| files("fr", n)), ["0 fichier", "1\u{202F}000 fichiers"]);
    }

    #[test]
    fn a_value_that_looks_like_a_placeholder_is_not_expanded() {
        let translations = Translations::parse(&[("en", "both = '{a} and {b}'")]);
        assert_eq!(translations.format("both", "en", &[("a", &"{b}"), ("b", &2)]), "{b} and 2");
    }

    #[test]
    fn the_first_preferred_language_that_is_available_is_chosen() {
        let translations = include_translations!("iiif");
        assert_eq!(translations.best_language(&["de", "fr-CA", "en"]), "fr");
        assert_eq!(translations.best_language(&["de"]), "en");
    }
}
