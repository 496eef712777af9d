//! The parts of a divided accession, each of which is a manifest of its own.

use std::ops::RangeInclusive;

use super::description::accession_behaviors;
use crate::{
    access::View,
    config::Site,
    iiif::IIIF_TRANSLATIONS,
    model::{Behavior, Entry, EntryId, LanguageMap, Position, RawPath},
};

/// A run of entries that is offered as a manifest of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// Its first entry, whose id is in its URL. For the first part this is the root.
    pub first: EntryId,
    pub span: RangeInclusive<Position>,
    /// The path of `first`.
    pub start: RawPath,
    /// Counted from 1.
    pub number: usize,
    pub count: usize,
    pub canvases: usize,
    /// For its label: the folder that it lies in, or else its first and last path.
    pub extent: String,
}

/// All parts of an accession, in order.
#[derive(Debug, Clone, Default)]
pub struct Parts(pub Vec<Part>);

/// Whether the accession is also offered in parts.
pub fn is_divided(view: &View, site: &Site) -> bool {
    !view.version.is_imported()
        && (view.tally.files > site.part_canvases || is_multi_part(view, site))
}

/// Whether each top folder is a part by itself, as the volumes of a book are.
pub(super) fn is_multi_part(view: &View, site: &Site) -> bool {
    accession_behaviors(view, site).contains(&Behavior::MultiPart)
}

impl Part {
    /// Whether some of `folder` lies outside this part.
    pub fn divides(&self, folder: &Entry) -> bool {
        !self.span.contains(&folder.position) || !self.span.contains(&folder.last)
    }

    /// The `accession`'s label followed by the part's name, in each language.
    pub(super) fn label(&self, accession: &LanguageMap) -> LanguageMap {
        IIIF_TRANSLATIONS.map_languages(|language| {
            format!("{}, {}", accession.best_match(&[language]).join(" "), self.name(language))
        })
    }

    /// Such as "Part 2 of 5: letters".
    pub fn name(&self, language: &str) -> String {
        let Self { number, count, extent, .. } = self;
        IIIF_TRANSLATIONS.format(
            "part",
            language,
            &[("number", number), ("count", count), ("span", extent)],
        )
    }
}

impl Parts {
    pub(crate) fn containing(&self, position: Position) -> Option<&Part> {
        self.0.get(self.0.partition_point(|part| *part.span.end() < position))
    }
}
