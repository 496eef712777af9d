//! The `[site]` table: what manifests and public pages say of the archive.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, de::Error};
use url::Url;

use crate::model::{Behavior, Description, LanguageMap, ViewingDirection, terms};

terms! {
    /// A variant of every Presentation document, built from the same facts.
    pub enum Flavour {
        /// What Mirador and Universal Viewer show best.
        Viewer = "viewer",
        /// The shape of Wellcome Collection's born-digital RFC.
        Catalogue = "catalogue",
        /// With no extension, so valid against the official schema as it stands.
        Core = "core",
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Site {
    /// Of the top collection and the home page. Empty when none is set.
    #[serde(deserialize_with = "wording")]
    pub title: LanguageMap,
    pub provider: Option<Provider>,
    pub required_statement: Option<Statement>,
    /// The address of an accession's record in the catalogue, with `{reference}` in it.
    #[serde(deserialize_with = "record_template")]
    pub homepage: Option<String>,
    /// Whether each accession has a public list of its files.
    pub file_list: bool,
    /// For accessions that have none of their own, as are the next three.
    #[serde(deserialize_with = "rights")]
    pub rights: Option<String>,
    pub flavour: Flavour,
    pub viewing_direction: Option<ViewingDirection>,
    #[serde(deserialize_with = "behaviors")]
    pub behavior: Vec<Behavior>,
    /// An accession with more canvases is also offered in parts of at most this many.
    #[serde(deserialize_with = "several")]
    pub part_canvases: u64,
    /// A collection with more members is divided into sections.
    #[serde(deserialize_with = "several")]
    pub collection_members: u64,
}

/// The institution that publishes the archive.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Provider {
    #[serde(deserialize_with = "wording")]
    pub name: LanguageMap,
    pub url: WebAddress,
    pub logo: Option<WebAddress>,
}

/// What a viewer must show with the content.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Statement {
    /// Empty when none is set.
    #[serde(default, deserialize_with = "wording")]
    pub label: LanguageMap,
    #[serde(deserialize_with = "wording")]
    pub value: LanguageMap,
}

/// An `http` or `https` address.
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

fn wording<'de, D: Deserializer<'de>>(from: D) -> Result<LanguageMap, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected text, or text by language: { en = \"…\", fr = \"…\" }")]
    enum Wording {
        Plain(String),
        ByLanguage(BTreeMap<String, String>),
    }
    let by_language = match Wording::deserialize(from)? {
        Wording::Plain(text) => return Ok(LanguageMap::plain(text)),
        Wording::ByLanguage(texts) if texts.is_empty() => return Err(D::Error::custom("no text")),
        Wording::ByLanguage(texts) => texts,
    };
    let is_subtag = |part: &str| {
        (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    match by_language.keys().find(|tag| !tag.split('-').all(is_subtag)) {
        Some(tag) => Err(D::Error::custom(format!("{tag:?} is not a language tag such as en-GB"))),
        None => Ok(LanguageMap(by_language.into_iter().map(|(k, v)| (k, vec![v])).collect())),
    }
}

fn record_template<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    let WebAddress(address) = WebAddress::deserialize(from)?;
    let template = address.replace("%7Breference%7D", "{reference}");
    match template.contains("{reference}") {
        true => Ok(Some(template)),
        false => Err(D::Error::custom("the address must hold {reference}")),
    }
}

fn rights<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    let refusal = "expected an address at creativecommons.org or rightsstatements.org";
    let address = Description::rights_address(&String::deserialize(from)?);
    address.map(Some).ok_or_else(|| D::Error::custom(refusal))
}

fn behaviors<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Behavior>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a behavior such as \"paged\", or a list of them")]
    enum Words {
        One(String),
        Many(Vec<String>),
    }
    let words = match Words::deserialize(from)? {
        Words::One(word) => vec![word],
        Words::Many(words) => words,
    };
    let behaviors: Result<Vec<_>, _> = words.iter().map(|word| word.parse()).collect();
    let behaviors = behaviors.map_err(D::Error::custom)?;
    Behavior::check(&behaviors, false, true).map_err(D::Error::custom)?;
    Ok(behaviors)
}

fn several<'de, D: Deserializer<'de>>(from: D) -> Result<u64, D::Error> {
    let number = Some(u64::deserialize(from)?).filter(|number| (2..=100_000).contains(number));
    number.ok_or_else(|| D::Error::custom("expected a number from 2 to 100000"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wording_is_plain_or_by_language_and_addresses_take_their_canonical_form() {
        let site: Site = toml::from_str(
            r#"title = { en = "Papers", fr = "Papiers" }
            rights = "https://creativecommons.org/licenses/by/4.0"
            homepage = "https://example.org/records/{reference}"
            behavior = "paged"
            provider = { name = "The Library", url = "https://example.org" }"#,
        )
        .unwrap();
        assert_eq!(site.title.choose(&["fr"]), ["Papiers"]);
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
