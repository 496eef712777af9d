//! The `[screening]` table: the archive's own words and patterns to flag.

use std::collections::BTreeMap;

use regex::Regex;
use serde::{Deserialize, Deserializer, de::Error};

use crate::model::words;

/// Each list and pattern goes by a name, which its findings carry.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Screening {
    /// Words and phrases. A `*` at the end stands for any ending.
    #[serde(deserialize_with = "word_lists")]
    pub words: BTreeMap<String, Vec<String>>,
    #[serde(deserialize_with = "patterns")]
    pub patterns: BTreeMap<String, Regex>,
}

fn word_lists<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<BTreeMap<String, Vec<String>>, D::Error> {
    let lists = BTreeMap::<String, Vec<String>>::deserialize(from)?;
    match lists.values().flatten().find(|phrase| words::split(phrase).next().is_none()) {
        Some(phrase) => Err(D::Error::custom(format!(
            "{phrase:?} holds no word; for signs, use [screening.patterns]"
        ))),
        None => Ok(lists),
    }
}

fn patterns<'de, D: Deserializer<'de>>(from: D) -> Result<BTreeMap<String, Regex>, D::Error> {
    let compile = |(name, text): (String, String)| match Regex::new(&text) {
        Ok(pattern) if pattern.is_match("") => {
            Err(D::Error::custom(format!("the pattern {name:?} matches even an empty text")))
        }
        Ok(pattern) => Ok((name, pattern)),
        Err(error) => Err(D::Error::custom(format!("the pattern {name:?} is wrong: {error}"))),
    };
    BTreeMap::<String, String>::deserialize(from)?.into_iter().map(compile).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_or_word_that_could_never_work_is_refused_by_name() {
        let refusal = |text| toml::from_str::<Screening>(text).unwrap_err().to_string();
        assert!(refusal("patterns.staff = 'EMP-('").contains("\"staff\" is wrong"));
        assert!(refusal("patterns.any = 'x*'").contains("\"any\" matches even an empty text"));
        assert!(refusal("words.signs = ['££']").contains("\"££\" holds no word"));
    }
}
