//! Finds a member's container, and the titles of messages.

use std::{collections::HashMap, sync::Arc};

use super::Views;
use crate::{
    access::View,
    archive::error::Result,
    model::{Entry, EntryId, EntryKind, Position, Record},
};

impl Views {
    /// The nearest container that `entry` lies in.
    pub async fn container_of(&self, view: &View, entry: &Entry) -> Result<Option<Arc<Record>>> {
        for path in entry.path.ancestors().take_while(|_| entry.is_member()) {
            let record = self.record(view, EntryId::new(&view.accession.reference, &path)).await?;
            if let Some(file) = record.filter(|it| it.entry.kind == EntryKind::File) {
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// By position, for those of `entries` that are titled by their subject and may be read.
    pub async fn message_titles<'a>(
        &self,
        view: &View,
        entries: impl IntoIterator<Item = &'a Entry>,
    ) -> Result<HashMap<Position, String>> {
        let files =
            entries.into_iter().filter(|it| it.kind == EntryKind::File && view.may_read_text(it));
        let positions = Vec::from_iter(files.map(|entry| entry.position));
        if positions.is_empty() {
            return Ok(HashMap::new());
        }
        Ok(self.catalogue.readings().message_titles(view.version.id, &positions).await?)
    }
}
