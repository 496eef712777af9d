//! What each column of a table of descriptions is for, by its heading.

use super::table::heading_key;
use crate::model::LanguageMap;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Role {
    Path,
    /// The whole path, or its start where there is also a [`Role::Path`].
    Place,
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
pub struct Column {
    pub role: Role,
    pub language: String,
}

const PATH: &str = "filename filenames parts file";
const PLACE: &str = "path filepath fullpath relativepath folder directory";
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
/// "End date" is not among them: in a catalogue that is when the records end.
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

fn is_among(list: &str, key: &str) -> bool {
    list.split_whitespace().any(|known| known == key)
}

pub fn is_path(key: &str) -> bool {
    is_among(PATH, key) || is_among(PLACE, key)
}

/// The headings of the columns that restrict access.
pub fn about_access() -> impl Iterator<Item = &'static str> {
    [ACCESS, RESTRICTION, UNTIL].into_iter().flat_map(str::split_whitespace)
}

pub fn is_about_access(key: &str) -> bool {
    about_access().any(|known| known == key)
}

impl Column {
    pub fn new(heading: &str) -> Self {
        let tagged =
            heading.rsplit_once('@').or_else(|| heading.strip_suffix(']')?.rsplit_once('['));
        let tagged =
            tagged.and_then(|(name, tag)| Some((name.trim(), LanguageMap::canonical_tag(tag)?)));
        let (name, language) = tagged.unwrap_or((heading, LanguageMap::NONE.to_owned()));
        Self { role: role(name), language }
    }
}

fn role(name: &str) -> Role {
    let lower = name.to_lowercase();
    let term = ["dcterms", "dct", "dc"]
        .iter()
        .find_map(|prefix| lower.strip_prefix(prefix)?.strip_prefix(['.', ':', '_', ' ', '-']));
    let key = heading_key(term.unwrap_or(name));
    let roles = [
        (PATH, Role::Path),
        (PLACE, Role::Place),
        (TITLE, Role::Title),
        (SUMMARY, Role::Summary),
        (RIGHTS, Role::Rights),
        ("viewingdirection direction", Role::ViewingDirection),
        ("behavior behaviour behaviors behaviours viewinghint", Role::Behavior),
        (ACCESS, Role::Access),
        (RESTRICTION, Role::Restriction),
        (PUBLISH, Role::Publish),
        (REASON, Role::Reason),
        (UNTIL, Role::Until),
    ];
    let is_marked = name.starts_with(['_', '#']);
    match roles.into_iter().find(|(list, _)| is_among(list, &key)) {
        Some((_, Role::Title | Role::Summary | Role::Rights)) if is_marked => Role::Private,
        Some((_, role)) => role,
        None if key.is_empty() => Role::Unnamed,
        None if is_marked || is_private(name, &key) => Role::Private,
        None if is_among(DUBLIN_CORE, &key) => Role::Field(format!("dc.{key}")),
        None => Role::Field(name.to_owned()),
    }
}

fn is_private(name: &str, key: &str) -> bool {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(letter);
    }
    let mut words = spaced.split(|c: char| !c.is_alphanumeric()).map(heading_key);
    // An addressee and an accession number are catalogue matter.
    let is_telling = |word: String| {
        word == "access"
            || !word.starts_with("addressee")
                && PRIVATE_STEMS.split_whitespace().any(|stem| word.starts_with(stem))
    };
    words.any(is_telling) || PRIVATE_PHRASES.iter().any(|phrase| key.contains(phrase))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dublin_core_is_known_in_any_spelling() {
        for heading in ["dc.creator", "DC.Creator", "dc:creator", "dcterms.creator", "Creator"] {
            assert_eq!(Column::new(heading).role, Role::Field("dc.creator".into()), "{heading}");
        }
        let title = Column::new("DC.TITLE@ZH_HANT-tw");
        assert_eq!((title.role, title.language.as_str()), (Role::Title, "zh-Hant-TW"));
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
            assert_eq!(Column::new(heading).role, Role::Private, "{heading}");
        }
        for heading in ["Accession number", "Addressee", "Notes", "End date", "dcterms.extent"] {
            assert_eq!(Column::new(heading).role, Role::Field(heading.into()));
        }
    }
}
