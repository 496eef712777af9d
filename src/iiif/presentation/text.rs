//! Text in documents. A `label` is always plain, but clients read `summary` and the values in
//! `metadata` as HTML, so a name that could pass for markup is escaped there.

use std::{borrow::Cow, fmt::Display};

use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::model::LanguageMap;

/// Serializes as a language map.
#[derive(Debug, Clone)]
pub enum Text<'a> {
    /// In no known language.
    Plain(String),
    Map(Cow<'a, LanguageMap>),
}

impl<'a> Text<'a> {
    pub fn plain(value: impl Display) -> Self {
        Self::Plain(value.to_string())
    }

    /// The same text, for a place where clients expect HTML.
    pub fn inert(self) -> Self {
        match self {
            Self::Plain(value) => Self::Plain(inert(value)),
            Self::Map(map) if map.values().any(could_be_markup) => {
                let mut map = map.into_owned();
                for value in map.0.values_mut().flatten() {
                    *value = inert(std::mem::take(value));
                }
                map.into()
            }
            harmless => harmless,
        }
    }

    /// `None` for a map with nothing in it, which no client expects.
    pub fn unless_empty(map: &'a LanguageMap) -> Option<Self> {
        map.values().next().is_some().then(|| map.into())
    }

    pub fn into_map(self) -> LanguageMap {
        match self {
            Self::Plain(value) => LanguageMap::plain(value),
            Self::Map(map) => map.into_owned(),
        }
    }
}

impl<'a> From<&'a LanguageMap> for Text<'a> {
    fn from(map: &'a LanguageMap) -> Self {
        Self::Map(Cow::Borrowed(map))
    }
}

impl From<LanguageMap> for Text<'_> {
    fn from(map: LanguageMap) -> Self {
        Self::Map(Cow::Owned(map))
    }
}

impl Serialize for Text<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Plain(value) => {
                let mut map = to.serialize_map(Some(1))?;
                map.serialize_entry(LanguageMap::NONE, std::slice::from_ref(value))?;
                map.end()
            }
            Self::Map(map) => to.collect_map(map.0.iter().filter(|(_, values)| !values.is_empty())),
        }
    }
}

pub fn anchor(address: impl Display, text: &str) -> String {
    let address = address.to_string();
    let href = html_escape::encode_double_quoted_attribute(&address);
    format!(r#"<a href="{href}">{}</a>"#, html_escape::encode_text(text))
}

fn could_be_markup(text: &str) -> bool {
    let starts_entity =
        |rest: &str| rest.starts_with(|c: char| c == '#' || c.is_ascii_alphabetic());
    text.contains('<') || text.split('&').skip(1).any(starts_entity)
}

fn inert(text: String) -> String {
    match could_be_markup(&text) {
        true => format!("<span>{}</span>", html_escape::encode_text(&text)),
        false => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_client_could_misread_is_escaped() {
        assert_eq!(inert("<draft> a&b".into()), "<span>&lt;draft&gt; a&amp;b</span>");
        assert_eq!(inert("AT&amp;T".into()), "<span>AT&amp;amp;T</span>");
        assert_eq!(inert("salt & pepper > 2".into()), "salt & pepper > 2");
    }
}
