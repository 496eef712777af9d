//! Our own words in each language, from the files in `translations/`, which are compiled in.

use std::{collections::HashMap, fmt::Display, sync::LazyLock};

use crate::model::LanguageMap;

/// The phrasebook of one topic, such as `"iiif"`, from its file in each language's folder.
/// To add a language, add its folder and name it here.
macro_rules! phrasebook {
    ($topic:literal) => {
        $crate::iiif::phrasebook!($topic, "en", "fr")
    };
    ($topic:literal, $($language:literal),+) => {
        $crate::iiif::Phrasebook::parse(&[$((
            $language,
            include_str!(concat!(
                env!("CARGO_MANIFEST_DIR"), "/translations/", $language, "/", $topic, ".toml"
            )),
        )),+])
    };
}
pub(crate) use phrasebook;

/// The words in IIIF documents.
pub static PHRASES: LazyLock<Phrasebook> = LazyLock::new(|| phrasebook!("iiif"));

/// Phrases by key. `{name}` in a phrase stands for a value. A phrase that counts something has
/// two keys, which end in `_one` and `_other`.
#[derive(Debug)]
pub struct Phrasebook {
    languages: Vec<&'static str>,
    phrases: HashMap<String, LanguageMap>,
}

impl Phrasebook {
    /// Takes each language's tag with its TOML file of `key = "phrase"` lines.
    ///
    /// # Panics
    /// If a file is malformed, or lacks a key that another has. The files are compiled in, so any
    /// test that shows a phrase finds this.
    pub fn parse(files: &[(&'static str, &str)]) -> Self {
        let mut phrases: HashMap<String, LanguageMap> = HashMap::new();
        for (language, file) in files {
            let read: HashMap<String, String> = toml::from_str(file)
                .unwrap_or_else(|error| panic!("translations/{language}: {error}"));
            for (key, phrase) in read {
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

    /// Our language that best suits a reader of `preferred` ones; the first of ours if none does.
    pub fn language(&self, preferred: &[impl AsRef<str>]) -> &'static str {
        let ours = |wanted: &str| {
            let primary = wanted.split('-').next().unwrap_or_default();
            self.languages.iter().find(|language| language.eq_ignore_ascii_case(primary))
        };
        let best = preferred.iter().find_map(|wanted| ours(wanted.as_ref()));
        best.or(self.languages.first()).unwrap_or(&LanguageMap::NONE)
    }

    pub fn find(&self, key: &str) -> Option<&LanguageMap> {
        self.phrases.get(key)
    }

    /// A phrase in every language.
    ///
    /// # Panics
    /// If there is no such key, which is a slip in the program. For a key from outside, use
    /// [`Self::find`].
    pub fn all(&self, key: &str) -> &LanguageMap {
        self.find(key).unwrap_or_else(|| panic!("translations/ has no phrase {key}"))
    }

    /// A phrase in one of [`Self::languages`].
    pub fn get(&self, key: &str, language: &str) -> &str {
        self.all(key).choose(&[language]).first().map_or("", String::as_str)
    }

    /// A phrase with its values put in. Braces in a value are not read as further names.
    pub fn fill(&self, key: &str, language: &str, values: &[(&str, &dyn Display)]) -> String {
        let mut pieces = self.get(key, language).split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (name, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
            let value = values.iter().find(|(known, _)| *known == name);
            text.extend(value.map(|(_, value)| value.to_string()));
            text.push_str(rest);
        }
        text
    }

    /// The form of a phrase that goes with `count`, which stands in it as `{count}`.
    pub fn count(&self, key: &str, language: &str, count: u64) -> String {
        let is_singular = count == 1 || (count == 0 && language == "fr");
        let key = format!("{key}_{}", if is_singular { "one" } else { "other" });
        self.fill(&key, language, &[("count", &grouped(count, language))])
    }

    /// What `say` says in each language.
    pub fn in_each(&self, say: impl Fn(&str) -> String) -> LanguageMap {
        let said = self.languages.iter().map(|&language| (language.into(), vec![say(language)]));
        LanguageMap(said.collect())
    }
}

/// A number with its digits in groups of three.
fn grouped(number: u64, language: &str) -> String {
    let separator = if language == "en" { ',' } else { '\u{202F}' };
    let mut text = number.to_string();
    for at in (1..text.len().saturating_sub(2)).rev().step_by(3) {
        text.insert(at, separator);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_language_counts_in_its_own_way() {
        let files = |language, count| PHRASES.count("files", language, count);
        assert_eq!([0, 1, 999].map(|n| files("en", n)), ["0 files", "1 file", "999 files"]);
        assert_eq!(files("en", 1_234_567), "1,234,567 files");
        assert_eq!([0, 1000].map(|n| files("fr", n)), ["0 fichier", "1\u{202F}000 fichiers"]);
    }

    #[test]
    fn a_value_that_looks_like_a_name_stays_as_it_is() {
        let book = Phrasebook::parse(&[("en", "both = '{a} and {b}'")]);
        assert_eq!(book.fill("both", "en", &[("a", &"{b}"), ("b", &2)]), "{b} and 2");
    }

    #[test]
    fn a_reader_gets_their_best_language_that_we_have() {
        assert_eq!(PHRASES.language(&["de", "fr-CA", "en"]), "fr");
        assert_eq!(PHRASES.language(&["de"]), "en");
    }
}
