//! Descriptive metadata of an accession, a folder or a file. Stored as JSON: never rename a field.

use serde::{Deserialize, Serialize};

use super::{LanguageMap, PartialDate, string_enum};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Description {
    pub title: LanguageMap,
    pub summary: LanguageMap,
    pub fields: Vec<Field>,
    /// A Creative Commons or RightsStatements.org URL, in its `http://` form.
    pub rights: Option<String>,
    pub viewing_direction: Option<ViewingDirection>,
    pub behaviors: Vec<Behavior>,
}

/// One public row of metadata.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    /// A Dublin Core element as `dc.creator`, or any other column's heading as it was typed.
    pub name: String,
    pub value: LanguageMap,
}

string_enum! {
    pub enum ViewingDirection {
        LeftToRight = "left-to-right",
        RightToLeft = "right-to-left",
        TopToBottom = "top-to-bottom",
        BottomToTop = "bottom-to-top",
    }
}

string_enum! {
    pub enum Behavior {
        Individuals = "individuals",
        Paged = "paged",
        Continuous = "continuous",
        MultiPart = "multi-part",
        NonPaged = "non-paged",
        FacingPages = "facing-pages",
    }
}

impl Behavior {
    /// Rejects what Presentation 3 forbids on a file (a Canvas), a folder (a Range) or the whole
    /// accession (a Manifest, and the Collection of its parts).
    pub(crate) fn validate(behaviors: &[Self], is_file: bool, is_root: bool) -> Result<(), String> {
        for &behavior in behaviors {
            let (is_allowed, target) = match behavior {
                Self::NonPaged | Self::FacingPages => (is_file, "a file"),
                Self::MultiPart => (is_root, "a whole accession"),
                _ => (!is_file, "a folder or a whole accession"),
            };
            if !is_allowed {
                return Err(format!("the behavior \"{behavior}\" can only be set on {target}"));
            }
        }
        let mut layouts = behaviors.iter().filter(|&&behavior| behavior != Self::MultiPart);
        let first = layouts.next();
        match first.zip(layouts.find(|&other| Some(other) != first)) {
            Some((a, b)) => Err(format!("the behaviors \"{a}\" and \"{b}\" exclude each other")),
            None => Ok(()),
        }
    }
}

impl Description {
    /// The field that overrules the date found in a file.
    pub(crate) const DATE: &str = "dc.date";
    /// The field that chooses the languages of OCR, for an entry and all that is inside it.
    pub(crate) const LANGUAGE: &str = "dc.language";

    /// The field with the name that an entry had before it was packaged.
    pub(crate) const ORIGINAL_NAME: &str = "premis.originalName";

    /// The values of the field with that name, in every language.
    pub(crate) fn field_values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.fields.iter().filter(move |it| it.name == name).flat_map(|it| it.value.values())
    }

    pub(crate) fn date(&self) -> Option<PartialDate> {
        self.field_values(Self::DATE).find_map(PartialDate::from_typed)
    }

    /// Merges `later` into this description: values that it sets win, and the others stay. An empty
    /// list of values, or empty rights, removes the earlier value.
    pub fn overlay(&mut self, later: Self) {
        for (map, later) in [(&mut self.title, later.title), (&mut self.summary, later.summary)] {
            // Tags that differ only in case are one language.
            map.0.retain(|tag, _| !later.0.keys().any(|new| new.eq_ignore_ascii_case(tag)));
            map.0.extend(later.0.into_iter().filter(|(_, values)| !values.is_empty()));
        }
        self.fields.retain(|field| later.fields.iter().all(|new| new.name != field.name));
        self.fields.extend(later.fields.into_iter().filter(|field| !field.value.is_empty()));
        self.rights = later.rights.or(self.rights.take()).filter(|rights| !rights.is_empty());
        self.viewing_direction = later.viewing_direction.or(self.viewing_direction);
        if !later.behaviors.is_empty() {
            self.behaviors = later.behaviors;
        }
    }

    /// The form of `text` that IIIF allows as `rights`, if it is the URL of a Creative Commons
    /// licence or a rights statement.
    pub(crate) fn canonical_rights_url(text: &str) -> Option<String> {
        let text = text.trim();
        let rest = text.strip_prefix("https://").or(text.strip_prefix("http://")).unwrap_or(text);
        let rest = rest.trim_start_matches("www.").split(['?', '#']).next()?;
        let rest = rest.replace("rightsstatements.org/page/", "rightsstatements.org/vocab/");
        let rest = rest.split("/deed").next()?.split("/legalcode").next()?.trim_end_matches('/');
        let prefixes = [
            "creativecommons.org/licenses/",
            "creativecommons.org/publicdomain/",
            "rightsstatements.org/vocab/",
        ];
        let has_safe_characters =
            rest.bytes().all(|b| b.is_ascii_alphanumeric() || b"/.-+".contains(&b));
        (has_safe_characters && prefixes.iter().any(|prefix| rest.starts_with(prefix)))
            .then(|| format!("http://{rest}/"))
    }
}

#[cfg(test)]
mod tests {
    use super::{Behavior::*, *};

    #[test]
    fn a_licence_copied_from_a_browser_gets_its_canonical_url() {
        let canonical = Description::canonical_rights_url;
        assert_eq!(
            canonical("https://creativecommons.org/licenses/by/4.0/deed.en").as_deref(),
            Some("http://creativecommons.org/licenses/by/4.0/")
        );
        assert_eq!(
            canonical("https://rightsstatements.org/page/InC/1.0/?language=en").as_deref(),
            Some("http://rightsstatements.org/vocab/InC/1.0/")
        );
        assert_eq!(canonical("All rights reserved"), None);
    }

    #[test]
    fn behaviors_that_the_specification_forbids_are_refused() {
        assert!(Behavior::validate(&[Paged, MultiPart], false, true).is_ok());
        assert!(Behavior::validate(&[Paged, Continuous], false, true).is_err());
        assert!(Behavior::validate(&[NonPaged, FacingPages], true, false).is_err());
        assert!(Behavior::validate(&[Paged], true, false).is_err());
        assert!(Behavior::validate(&[MultiPart], false, false).is_err());
    }
}
