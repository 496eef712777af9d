//! The released methods of `fonds::iiif::Phrasebook`.

use std::fmt::Display;

use crate::{i18n::Translations, model::LanguageMap};

impl Translations {
    #[deprecated]
    #[doc(hidden)]
    pub fn language(&self, preferred: &[impl AsRef<str>]) -> &'static str {
        self.best_language(preferred)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn all(&self, key: &str) -> &LanguageMap {
        self.language_map(key)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn fill(&self, key: &str, language: &str, values: &[(&str, &dyn Display)]) -> String {
        self.format(key, language, values)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn count(&self, key: &str, language: &str, count: u64) -> String {
        self.format_count(key, language, count)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn in_each(&self, translate: impl Fn(&str) -> String) -> LanguageMap {
        self.map_languages(translate)
    }
}
