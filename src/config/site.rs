//! The `[site]` table: what manifests and public pages say about the archive.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, de::Error};
use url::Url;

use crate::model::{Behavior, Description, LanguageMap, ViewingDirection, string_enum};

string_enum! {
    /// A variant of the Presentation documents. All are built from the same data.
    pub enum Flavour {
        /// What Mirador and Universal Viewer show best.
        Viewer = "viewer",
        /// The shape of Wellcome Collection's born-digital RFC.
        Catalogue = "catalogue",
        /// Without our extension, so valid against the unmodified official schema.
        Core = "core",
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Site {
    /// The title of the top collection and the home page. Empty when none is set.
    #[serde(deserialize_with = "deserialize_language_map")]
    pub title: LanguageMap,
    pub provider: Option<Provider>,
    pub required_statement: Option<Statement>,
    /// The URL of an accession's catalogue record, with a `{reference}` placeholder.
    #[serde(deserialize_with = "deserialize_homepage")]
    pub homepage: Option<String>,
    /// Whether each accession has a public list of its files.
    pub file_list: bool,
    /// The default for accessions that set none, as are the next three.
    #[serde(deserialize_with = "deserialize_rights")]
    pub rights: Option<String>,
    pub flavour: Flavour,
    pub viewing_direction: Option<ViewingDirection>,
    #[serde(deserialize_with = "deserialize_behaviors")]
    pub behavior: Vec<Behavior>,
    /// An accession with more canvases is also offered in parts of at most this many.
    #[serde(deserialize_with = "deserialize_group_size")]
    pub part_canvases: u64,
    /// A collection with more members is divided into sections.
    #[serde(deserialize_with = "deserialize_group_size")]
    pub collection_members: u64,
}

/// The institution that publishes the archive.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Provider {
    #[serde(deserialize_with = "deserialize_language_map")]
    pub name: LanguageMap,
    pub url: WebAddress,
    pub logo: Option<WebAddress>,
}

/// What a viewer must show with the content.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Statement {
    /// Empty when none is set.
    #[serde(default, deserialize_with = "deserialize_language_map")]
    pub label: LanguageMap,
    #[serde(deserialize_with = "deserialize_language_map")]
    pub value: LanguageMap,
}

/// An `http` or `https` URL.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct WebAddress(pub String);

impl Default for Site {
    fn default() -> Self {
        Self {
            title: LanguageMap::default(),
            provider: None,
            required_statement: None,
            homepage: None,
            file_list: true,
            rights: None,
            flavour: Flavour::Viewer,
            viewing_direction: None,
            behavior: vec![Behavior::Individuals],
            part_canvases: 1000,
            collection_members: 500,
        }
    }
}

impl TryFrom<String> for WebAddress {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let url = Url::parse(&text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        url.map(|url| Self(url.into())).ok_or(format!("{text:?} is not an http or https address"))
    }
}

fn deserialize_language_map<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<LanguageMap, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected text, or text by language: { en = \"…\", fr = \"…\" }")]
    enum TextSetting {
        Plain(String),
        ByLanguage(BTreeMap<String, String>),
    }
    let by_language = match TextSetting::deserialize(deserializer)? {
        TextSetting::Plain(text) => return Ok(LanguageMap::plain(text)),
        TextSetting::ByLanguage(texts) if texts.is_empty() => {
            return Err(D::Error::custom("no text"));
        }
        TextSetting::ByLanguage(texts) => texts,
    };
    let is_subtag = |subtag: &str| {
        (1..=8).contains(&subtag.len()) && subtag.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    match by_language.keys().find(|tag| !tag.split('-').all(is_subtag)) {
        Some(tag) => Err(D::Error::custom(format!("{tag:?} is not a language tag such as en-GB"))),
        None => Ok(LanguageMap(by_language.into_iter().map(|(k, v)| (k, vec![v])).collect())),
    }
}

fn deserialize_homepage<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    let WebAddress(address) = WebAddress::deserialize(deserializer)?;
    let template = address.replace("%7Breference%7D", "{reference}");
    match template.contains("{reference}") {
        true => Ok(Some(template)),
        false => Err(D::Error::custom("the address must hold {reference}")),
    }
}

fn deserialize_rights<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    let message = "expected an address at creativecommons.org or rightsstatements.org";
    let address = Description::canonical_rights_url(&String::deserialize(deserializer)?);
    address.map(Some).ok_or_else(|| D::Error::custom(message))
}

fn deserialize_behaviors<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Behavior>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a behavior such as \"paged\", or a list of them")]
    enum OneOrMany {
        One(String),
        Many(Vec<String>),
    }
    let words = match OneOrMany::deserialize(deserializer)? {
        OneOrMany::One(word) => vec![word],
        OneOrMany::Many(words) => words,
    };
    let behaviors: Result<Vec<_>, _> = words.iter().map(|word| word.parse()).collect();
    let behaviors = behaviors.map_err(D::Error::custom)?;
    Behavior::validate(&behaviors, false, true).map_err(D::Error::custom)?;
    Ok(behaviors)
}

fn deserialize_group_size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    let number =
        Some(u64::deserialize(deserializer)?).filter(|number| (2..=100_000).contains(number));
    number.ok_or_else(|| D::Error::custom("expected a number from 2 to 100000"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_plain_or_by_language_and_urls_are_canonicalised() {
        let site: Site = toml::from_str(
            r#"title = { en = "Papers", fr = "Papiers" }
            rights = "https://creativecommons.org/licenses/by/4.0"
            homepage = "https://example.org/records/{reference}"
            behavior = "paged"
            provider = { name = "The Library", url = "https://example.org" }"#,
        )
        .unwrap();
        assert_eq!(site.title.best_match(&["fr"]), ["Papiers"]);
        assert_eq!(site.provider.unwrap().name, LanguageMap::plain("The Library"));
        assert_eq!(site.rights.unwrap(), "http://creativecommons.org/licenses/by/4.0/");
        assert_eq!(site.homepage.unwrap(), "https://example.org/records/{reference}");
        assert_eq!(site.behavior, [Behavior::Paged]);
    }

    #[test]
    fn a_setting_that_would_make_an_invalid_manifest_is_refused_with_its_cause() {
        for (line, cause) in [
            (r#"behavior = ["paged", "continuous"]"#, "exclude each other"),
            (r#"behavior = "facing-pages""#, "can only be set on a file"),
            (r#"rights = "All rights reserved""#, "creativecommons.org"),
            (r#"homepage = "javascript:{reference}""#, "not an http or https address"),
            (r#"title = { en_GB = "Papers" }"#, "not a language tag"),
            ("part_canvases = 0", "from 2 to"),
        ] {
            let error = toml::from_str::<Site>(line).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
