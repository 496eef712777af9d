//! Mail as mail: the headers of messages, and their threads.

mod attachments;
mod correspondents;
mod index;
mod threads;
mod titles;

use std::{collections::HashMap, sync::Arc};

pub(super) use attachments::AttachedLine;
use chrono::{DateTime, Utc};
pub(crate) use correspondents::{Correspondents, MessageCounts, Person};
pub(crate) use index::{IndexedMessage, MailIndex};
use quick_cache::{Weighter, sync::Cache};
pub(crate) use titles::{EntryTitles, display_subject};

use super::error::Result;
use crate::{
    access::View,
    catalogue::Catalogue,
    model::{Entry, MailMessage, Position, VersionId},
};

/// A version and the end of the last screening, since all work that changes a header ends in one.
type IndexKey = (VersionId, Option<DateTime<Utc>>);

pub(crate) struct Mail {
    catalogue: Catalogue,
    indexes: Cache<IndexKey, Arc<MailIndex>, IndexWeighter>,
    correspondents: Cache<VersionId, Arc<Correspondents>>,
}

#[derive(Clone)]
struct IndexWeighter;

impl Weighter<IndexKey, Arc<MailIndex>> for IndexWeighter {
    /// Capped, so that even the largest is cached and not read again for every page.
    fn weight(&self, _: &IndexKey, index: &Arc<MailIndex>) -> u64 {
        1000 + index.messages.len().min(1_000_000) as u64
    }
}

impl Mail {
    pub(super) fn new(catalogue: &Catalogue) -> Self {
        Self {
            catalogue: catalogue.clone(),
            indexes: Cache::with_weighter(32, 2_500_000, IndexWeighter),
            correspondents: Cache::new(8),
        }
    }

    /// It has the messages that `view` withholds too, so only staff may be shown what it holds.
    pub async fn index(&self, view: &View) -> Result<Arc<MailIndex>> {
        let version = view.version.id;
        let key = (version, self.catalogue.screenings().last_completed_at().await?);
        let load = async { Ok(Arc::new(MailIndex::load(&self.catalogue, version).await?)) };
        self.indexes.get_or_insert_async(&key, load).await
    }

    /// The positions of the messages that `view` lets one read in the thread of `message`, oldest
    /// first.
    pub async fn readable_thread(&self, view: &View, message: &Entry) -> Result<Vec<Position>> {
        let mut thread = self.index(view).await?.thread_with(message.position);
        // Deleted messages are among them, which `Browse::listed_records` leaves out.
        thread.retain(|&at| !view.scope.hidden.contains(at) && !view.scope.unreadable.contains(at));
        Ok(thread)
    }

    /// By position, for those of `entries` that are messages and may be read.
    pub async fn headers<'a>(
        &self,
        view: &View,
        entries: impl IntoIterator<Item = &'a Entry>,
    ) -> Result<HashMap<Position, MailMessage>> {
        let readable = entries.into_iter().filter(|entry| view.may_read_text(entry));
        let positions = Vec::from_iter(readable.map(|entry| entry.position));
        if positions.is_empty() {
            return Ok(HashMap::new());
        }
        let rows = self.catalogue.readings().messages_at(view.version.id, &positions).await?;
        Ok(rows.into_iter().map(|row| (row.position, row)).collect())
    }
}
