//! The `[screening]` table: the archive's own words and patterns to flag.

use std::collections::BTreeMap;

use regex::Regex;
use serde::{Deserialize, Deserializer, de::Error};

use crate::model::tokenizer;

/// Each list and pattern has a name, which its findings show.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Screening {
    /// Words and phrases. A trailing `*` matches any ending.
    #[serde(deserialize_with = "deserialize_word_lists")]
    pub words: BTreeMap<String, Vec<String>>,
    #[serde(deserialize_with = "deserialize_patterns")]
    pub patterns: BTreeMap<String, Regex>,
}

fn deserialize_word_lists<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Vec<String>>, D::Error> {
    let lists = BTreeMap::<String, Vec<String>>::deserialize(deserializer)?;
    match lists.values().flatten().find(|phrase| tokenizer::split_words(phrase).next().is_none()) {
        Some(phrase) => Err(D::Error::custom(format!(
            "{phrase:?} holds no word; for signs, use [screening.patterns]"
        ))),
        None => Ok(lists),
    }
}

fn deserialize_patterns<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Regex>, D::Error> {
    let compile = |(name, text): (String, String)| match Regex::new(&text) {
        Ok(pattern) if pattern.is_match("") => {
            Err(D::Error::custom(format!("the pattern {name:?} matches even an empty text")))
        }
        Ok(pattern) => Ok((name, pattern)),
        Err(error) => Err(D::Error::custom(format!("the pattern {name:?} is wrong: {error}"))),
    };
    BTreeMap::<String, String>::deserialize(deserializer)?.into_iter().map(compile).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_or_word_that_could_never_work_is_refused_by_name() {
        let error_for = |text| toml::from_str::<Screening>(text).unwrap_err().to_string();
        assert!(error_for("patterns.staff = 'EMP-('").contains("\"staff\" is wrong"));
        assert!(error_for("patterns.any = 'x*'").contains("\"any\" matches even an empty text"));
        assert!(error_for("words.signs = ['££']").contains("\"££\" holds no word"));
    }
}
