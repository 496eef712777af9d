//! Text in several languages, in the shape that IIIF gives it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Values by BCP 47 language tag, with `none` where the language is not known.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LanguageMap(pub BTreeMap<String, Vec<String>>);

impl LanguageMap {
    pub const NONE: &str = "none";

    /// One value in no known language, such as a file's name.
    pub fn plain(value: impl Into<String>) -> Self {
        let mut map = Self::default();
        map.push(Self::NONE, value);
        map
    }

    pub fn push(&mut self, language: &str, value: impl Into<String>) {
        self.0.entry(language.to_owned()).or_default().push(value.into());
    }

    /// Normalises the case of a BCP 47 tag. `None` if it is malformed.
    pub(crate) fn canonical_tag(tag: &str) -> Option<String> {
        if tag.trim().eq_ignore_ascii_case(Self::NONE) {
            return Some(Self::NONE.to_owned());
        }
        let subtags: Vec<_> = tag.trim().split(['-', '_']).collect();
        let is_subtag = |subtag: &&str| {
            (1..=8).contains(&subtag.len()) && subtag.bytes().all(|b| b.is_ascii_alphanumeric())
        };
        let is_tag = subtags.iter().all(is_subtag)
            && (2..=3).contains(&subtags[0].len())
            && subtags[0].bytes().all(|b| b.is_ascii_alphabetic());
        let cased = subtags.iter().enumerate().map(|(index, subtag)| match (index, subtag.len()) {
            (1.., 2) => subtag.to_ascii_uppercase(),
            (1.., 4) => subtag[..1].to_ascii_uppercase() + &subtag[1..].to_ascii_lowercase(),
            _ => subtag.to_ascii_lowercase(),
        });
        is_tag.then(|| cased.collect::<Vec<_>>().join("-"))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Every value, in every language.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.0.values().flatten().map(String::as_str)
    }

    /// The values to show a reader of `preferred` languages, best first, by the rules of
    /// Presentation 3, section 4.4: their best language, else no language, else any one.
    pub(crate) fn best_match(&self, preferred: &[impl AsRef<str>]) -> &[String] {
        let primary = |tag: &str| tag.split('-').next().unwrap_or_default().to_ascii_lowercase();
        let in_language = |wanted: &str| {
            let exact = self.0.iter().find(|(tag, _)| tag.eq_ignore_ascii_case(wanted));
            exact.or_else(|| self.0.iter().find(|(tag, _)| primary(tag) == primary(wanted)))
        };
        let best = preferred.iter().find_map(|wanted| in_language(wanted.as_ref()));
        best.map(|(_, values)| values)
            .or_else(|| self.0.get(Self::NONE))
            .or_else(|| self.0.values().next())
            .map_or(&[], Vec::as_slice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_gets_their_language_then_no_language_then_any() {
        let mut map = LanguageMap::default();
        map.push("cy", "Llythyrau");
        assert_eq!(map.best_match(&["fr"]), ["Llythyrau"]);
        map.push("none", "Letters");
        assert_eq!(map.best_match(&["fr"]), ["Letters"]);
        assert_eq!(map.best_match(&["fr", "cy-GB"]), ["Llythyrau"]);
    }
}
