//! Classifies the columns of a table of descriptions by their headings.

use crate::{model::LanguageMap, tabular::heading_key};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ColumnRole {
    Path,
    /// The whole path, or its start where there is also a [`ColumnRole::Path`].
    Location,
    Title,
    Summary,
    Rights,
    ViewingDirection,
    Behavior,
    /// One of the four levels.
    Access,
    /// Restricts unless it says that there is nothing to restrict, as "Restrictions: none" does.
    Restriction,
    /// Restricts unless it says yes.
    Publish,
    Reason,
    Until,
    /// May hold what only staff should read.
    Private,
    /// It has no heading.
    Unnamed,
    /// Public, under this name.
    Field(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MetadataColumn {
    pub role: ColumnRole,
    pub language: String,
}

const PATH: &str = "filename filenames parts file";
const LOCATION: &str = "path filepath fullpath relativepath folder directory";
const TITLE: &str = "title label";
const SUMMARY: &str = "description summary abstract scopeandcontent";
const RIGHTS: &str = "rights license licence";
const ACCESS: &str = "access accesslevel";
const RESTRICTION: &str = "accessstatus accessrights accesscondition accessconditions accessrestriction \
    accessrestrictions conditionsgoverningaccess conditionsofaccess restrictionsonaccess restriction \
    restrictions closure closurestatus closuretype visibility closed restricted confidential embargoed \
    private sensitive acces acceso zugang mynediad";
const PUBLISH: &str = "publish public";
const REASON: &str = "reason accessreason restrictionreason closurereason reasonforclosure \
    reasonforrestriction embargoreason";
/// "End date" is omitted: in a catalogue that is the date of the last record.
const UNTIL: &str = "until accessuntil closeduntil restricteduntil embargo embargountil embargoeduntil \
    embargodate embargoend embargoenddate accessend accessenddate restrictionend restrictionenddate \
    closureenddate";
const DUBLIN_CORE: &str = "title creator subject description publisher contributor date type format \
    identifier source language relation coverage rights";
/// A heading with a word that starts with one of these is private.
const PRIVATE_STEMS: &str = "privat privac staff internal confiden contact email phone telephone mobile \
    address donor depositor reason restrict closure closed embargo sensitiv apprais password nonpublic \
    unpublish hidden admin archivist processing redact secret gdpr exempt";
const PRIVATE_PHRASES: [&str; 7] =
    ["email", "notpublic", "nonpublic", "notforpubli", "donotpublish", "staffonly", "personaldata"];

fn list_contains(list: &str, key: &str) -> bool {
    list.split_whitespace().any(|known| known == key)
}

pub fn is_path(key: &str) -> bool {
    list_contains(PATH, key) || list_contains(LOCATION, key)
}

/// The headings of the columns that restrict access.
pub fn access_headings() -> impl Iterator<Item = &'static str> {
    [ACCESS, RESTRICTION, UNTIL].into_iter().flat_map(str::split_whitespace)
}

pub fn is_about_access(key: &str) -> bool {
    access_headings().any(|known| known == key)
}

impl MetadataColumn {
    pub fn new(heading: &str) -> Self {
        let tagged =
            heading.rsplit_once('@').or_else(|| heading.strip_suffix(']')?.rsplit_once('['));
        let tagged =
            tagged.and_then(|(name, tag)| Some((name.trim(), LanguageMap::canonical_tag(tag)?)));
        let (name, language) = tagged.unwrap_or((heading, LanguageMap::NONE.to_owned()));
        Self { role: classify(name), language }
    }
}

fn classify(name: &str) -> ColumnRole {
    let lower = name.to_lowercase();
    let term = ["dcterms", "dct", "dc"]
        .iter()
        .find_map(|prefix| lower.strip_prefix(prefix)?.strip_prefix(['.', ':', '_', ' ', '-']));
    let key = heading_key(term.unwrap_or(name));
    let roles = [
        (PATH, ColumnRole::Path),
        (LOCATION, ColumnRole::Location),
        (TITLE, ColumnRole::Title),
        (SUMMARY, ColumnRole::Summary),
        (RIGHTS, ColumnRole::Rights),
        ("viewingdirection direction", ColumnRole::ViewingDirection),
        ("behavior behaviour behaviors behaviours viewinghint", ColumnRole::Behavior),
        (ACCESS, ColumnRole::Access),
        (RESTRICTION, ColumnRole::Restriction),
        (PUBLISH, ColumnRole::Publish),
        (REASON, ColumnRole::Reason),
        (UNTIL, ColumnRole::Until),
    ];
    let has_private_prefix = name.starts_with(['_', '#']);
    match roles.into_iter().find(|(list, _)| list_contains(list, &key)) {
        Some((_, ColumnRole::Title | ColumnRole::Summary | ColumnRole::Rights))
            if has_private_prefix =>
        {
            ColumnRole::Private
        }
        Some((_, role)) => role,
        None if key.is_empty() => ColumnRole::Unnamed,
        None if has_private_prefix || is_private(name, &key) => ColumnRole::Private,
        None if list_contains(DUBLIN_CORE, &key) => ColumnRole::Field(format!("dc.{key}")),
        None => ColumnRole::Field(name.to_owned()),
    }
}

fn is_private(name: &str, key: &str) -> bool {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(letter);
    }
    let mut words = spaced.split(|c: char| !c.is_alphanumeric()).map(heading_key);
    // "Addressee" and "accession number" are ordinary catalogue fields.
    let is_private_word = |word: String| {
        word == "access"
            || !word.starts_with("addressee")
                && PRIVATE_STEMS.split_whitespace().any(|stem| word.starts_with(stem))
    };
    words.any(is_private_word) || PRIVATE_PHRASES.iter().any(|phrase| key.contains(phrase))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dublin_core_is_known_in_any_spelling() {
        for heading in ["dc.creator", "DC.Creator", "dc:creator", "dcterms.creator", "Creator"] {
            assert_eq!(
                MetadataColumn::new(heading).role,
                ColumnRole::Field("dc.creator".into()),
                "{heading}"
            );
        }
        let title = MetadataColumn::new("DC.TITLE@ZH_HANT-tw");
        assert_eq!((title.role, title.language.as_str()), (ColumnRole::Title, "zh-Hant-TW"));
    }

    #[test]
    fn a_column_that_may_be_for_staff_is_never_a_field() {
        let private = [
            "Private notes",
            "notes (private)",
            "internalNote",
            "Donor",
            "Contact e-mail",
            "E-mail",
            "Access note",
            "_shelf",
            "#dc.title",
            "Not for publication",
            "Notes [staff]",
            "staff_note@en",
        ];
        for heading in private {
            assert_eq!(MetadataColumn::new(heading).role, ColumnRole::Private, "{heading}");
        }
        for heading in ["Accession number", "Addressee", "Notes", "End date", "dcterms.extent"] {
            assert_eq!(MetadataColumn::new(heading).role, ColumnRole::Field(heading.into()));
        }
    }
}
