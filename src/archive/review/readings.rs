//! What was read of one file, for its staff page.

use super::{Review, index::ReviewIndex};
use crate::{
    archive::error::Result,
    model::{Entry, HiddenText, Screened, SourcedDate},
};

pub(crate) struct FileInspection {
    pub screened: Screened,
    pub unread: Vec<String>,
    /// Without regard to any description.
    pub date: Option<SourcedDate>,
    pub people: Vec<String>,
    pub hidden: Vec<HiddenText>,
}

impl Review {
    pub async fn inspect(&self, index: &ReviewIndex, entry: &Entry) -> Result<FileInspection> {
        let readings = self.catalogue.readings();
        let version = index.view.version.id;
        let mut files =
            readings.at_positions(version, &[entry.position], index.rules.fingerprint).await?;
        let mut file = files.remove(&entry.position).unwrap_or_default();
        file.add_unscreened_members(index.content.count_unscreened_members(entry.position));
        let state = file.state(entry.digest.and(entry.size()));
        let (screened, unread) = (state.screened(), state.unread());
        let hidden = match entry.digest.zip(entry.recipe.as_ref()) {
            Some((digest, recipe)) => {
                self.catalogue.hidden_texts().of_content(digest, recipe).await?
            }
            None => Vec::new(),
        };
        let reading = file.reading.unwrap_or_default();
        Ok(FileInspection {
            screened,
            unread,
            date: SourcedDate::best(None, reading.date, entry.modified()),
            people: reading.people.into_iter().collect(),
            hidden,
        })
    }
}
