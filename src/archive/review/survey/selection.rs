//! Filters that are narrowed to just the entries behind one count of the staff pages.

use anyhow::Result;

use super::{Filter, Set, Survey, filter::searched};
use crate::{
    access::{Level, View, Viewpoint},
    archive::Archive,
    model::{Position, terms},
};

terms! {
    pub(crate) enum Among {
        Files = "files",
        Folders = "folders",
        /// The files that are neither closed nor left out.
        Shown = "shown",
        /// Those of them that are not restricted either.
        Readable = "readable",
        /// Those of them with the bytes of a closed or restricted file, in any accession.
        Copies = "copies",
        /// In a format that has no bar of its own in the overview.
        OtherFormats = "other-formats",
        /// With a time that no calendar has.
        Undated = "undated",
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Selection {
    pub filter: Filter,
    pub among: Option<Among>,
}

impl From<Filter> for Selection {
    fn from(filter: Filter) -> Self {
        Self { filter, among: None }
    }
}

/// The files that the public has and would lose if the latest version were published.
pub(crate) struct GoneFiles {
    /// The published version, as the public sees it.
    pub view: std::sync::Arc<View>,
    pub positions: Vec<Position>,
}

impl Survey {
    pub(crate) fn shown(&self) -> Set {
        &self.kept - &self.at(Level::Closed)
    }

    pub(crate) fn readable(&self) -> Set {
        &self.shown() - &self.at(Level::Restricted)
    }
}

impl Archive {
    pub(crate) async fn selected(&self, survey: &Survey, selection: &Selection) -> Result<Set> {
        let matched = self.matching(survey, &selection.filter).await?;
        let among = match selection.among {
            None => return Ok(matched),
            Some(Among::Files) => survey.facts.files.clone(),
            Some(Among::Folders) => survey.facts.folders.clone(),
            Some(Among::Shown) => survey.shown(),
            Some(Among::Readable) => survey.readable(),
            Some(Among::Copies) => {
                let copies =
                    self.catalogue.exposed_copies(&survey.view.accession, survey.view.day).await?;
                &survey.readable() & &copies.into_iter().collect()
            }
            Some(Among::OtherFormats) => survey.in_other_formats(),
            Some(Among::Undated) => survey.undated(),
        };
        Ok(&matched & &among)
    }

    /// Only those with all the words of `search` in their name or text. `None` if the public has
    /// the latest version, or none.
    pub(crate) async fn gone_files(
        &self,
        survey: &Survey,
        search: Option<&str>,
    ) -> Result<Option<GoneFiles>> {
        let public = self.view(&survey.view.accession.reference, Viewpoint::PUBLIC).await?;
        let Some(view) = public.filter(|public| public.version.id != survey.view.version.id) else {
            return Ok(None);
        };
        let mut positions = self.catalogue.gone_files(&view.scope, survey.view.version.id).await?;
        for (word, is_stem) in searched(search)? {
            if !positions.is_empty() {
                let found = Set::from_iter(
                    self.catalogue.with_word(view.version.id, &word, is_stem).await?,
                );
                positions.retain(|&position| found.contains(position));
            }
        }
        Ok(Some(GoneFiles { view, positions }))
    }
}
