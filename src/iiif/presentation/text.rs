//! Text in documents. A `label` is always plain, but clients read `summary` and the values in
//! `metadata` as HTML, so a name that looks like markup is escaped there.

use std::{borrow::Cow, fmt::Display};

use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::model::LanguageMap;

/// Serialises as a language map.
#[derive(Debug, Clone)]
pub enum DisplayText<'a> {
    /// In no known language.
    Plain(String),
    Map(Cow<'a, LanguageMap>),
}

impl<'a> DisplayText<'a> {
    pub fn plain(value: impl Display) -> Self {
        Self::Plain(value.to_string())
    }

    /// For a property that clients read as HTML.
    pub fn escape_markup(self) -> Self {
        match self {
            Self::Plain(value) => Self::Plain(escape_markup(value)),
            Self::Map(map) if map.values().any(looks_like_markup) => {
                let mut map = map.into_owned();
                for value in map.0.values_mut().flatten() {
                    *value = escape_markup(std::mem::take(value));
                }
                map.into()
            }
            unchanged => unchanged,
        }
    }

    /// `None` for an empty map, which no client expects.
    pub fn non_empty(map: &'a LanguageMap) -> Option<Self> {
        map.values().next().is_some().then(|| map.into())
    }

    pub fn into_map(self) -> LanguageMap {
        match self {
            Self::Plain(value) => LanguageMap::plain(value),
            Self::Map(map) => map.into_owned(),
        }
    }
}

impl<'a> From<&'a LanguageMap> for DisplayText<'a> {
    fn from(map: &'a LanguageMap) -> Self {
        Self::Map(Cow::Borrowed(map))
    }
}

impl From<LanguageMap> for DisplayText<'_> {
    fn from(map: LanguageMap) -> Self {
        Self::Map(Cow::Owned(map))
    }
}

impl Serialize for DisplayText<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Plain(value) => {
                let mut map = serializer.serialize_map(Some(1))?;
                map.serialize_entry(LanguageMap::NONE, std::slice::from_ref(value))?;
                map.end()
            }
            Self::Map(map) => {
                serializer.collect_map(map.0.iter().filter(|(_, values)| !values.is_empty()))
            }
        }
    }
}

pub fn html_link(url: impl Display, text: &str) -> String {
    let url = url.to_string();
    let href = html_escape::encode_double_quoted_attribute(&url);
    format!(r#"<a href="{href}">{}</a>"#, html_escape::encode_text(text))
}

fn looks_like_markup(text: &str) -> bool {
    let starts_entity =
        |rest: &str| rest.starts_with(|c: char| c == '#' || c.is_ascii_alphabetic());
    text.contains('<') || text.split('&').skip(1).any(starts_entity)
}

fn escape_markup(text: String) -> String {
    match looks_like_markup(&text) {
        true => format!("<span>{}</span>", html_escape::encode_text(&text)),
        false => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_client_could_misread_is_escaped() {
        assert_eq!(escape_markup("<draft> a&b".into()), "<span>&lt;draft&gt; a&amp;b</span>");
        assert_eq!(escape_markup("AT&amp;T".into()), "<span>AT&amp;amp;T</span>");
        assert_eq!(escape_markup("salt & pepper > 2".into()), "salt & pepper > 2");
    }
}
