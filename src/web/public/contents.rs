//! One page of what is directly inside a folder or a container.

use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    labels::Labels,
    links::BrowseQuery,
    message::MessageRow,
    pager::{FOLDER_PAGE_SIZE, Pager},
    target::BrowseTarget,
    tile::EntryTile,
};
use crate::{
    model::{Entry, EntryKind},
    web::Result,
};

pub(super) struct Contents {
    /// Such as "12 files, 3 folders".
    pub counts: String,
    /// The folders, then the files that are not messages.
    pub tiles: Vec<EntryTile>,
    pub messages: Vec<MessageRow>,
    pub pager: Pager,
}

impl Contents {
    pub async fn load(target: &BrowseTarget<'_>) -> Result<Self> {
        let BrowseTarget { context, view, links, params, .. } = target;
        let archive = &context.archive;
        let entry = &target.record.entry;
        let listing = archive.browse.list_folder(view, entry.position).await?;
        let folders = listing.folders.len();
        let files = listing.files.len();
        let link = |page| BrowseQuery::for_contents(entry, page).url(&links.browse);
        let (requested, parameter) = match entry.kind {
            EntryKind::File => (params.members, "members"),
            _ => (params.page, "page"),
        };
        let (pager, range) = Pager::new(requested, folders + files, FOLDER_PAGE_SIZE, link)?;
        let positions =
            &listing.files[range.start.saturating_sub(folders)..range.end.saturating_sub(folders)];
        let records = archive.browse.listed_records(view, positions).await?;
        let entries = || records.iter().map(|record| -> &Entry { &record.entry });
        let labels = &Labels::load(context, view, entries()).await?;
        let headers = archive.mail.headers(view, entries()).await?;

        let folder_tiles =
            stream::iter(listing.folders.iter().skip(range.start).take(FOLDER_PAGE_SIZE));
        let folder_tiles = folder_tiles
            .map(|(folder, items)| EntryTile::for_folder(target, labels, folder, *items));
        let mut tiles: Vec<_> = folder_tiles.buffered(4).try_collect().await?;
        let mut messages = Vec::new();
        for record in &records {
            match headers.get(&record.entry.position) {
                // A message that somebody saved under a name of their own is a file like others.
                Some(message) if labels.is_subject(&record.entry) || record.entry.is_member() => {
                    messages.push(MessageRow::new(target, labels, &record.entry, message));
                }
                _ => tiles.push(EntryTile::for_file(target, labels, record)),
            }
        }
        let counts =
            [("files", files), ("folders", folders)].into_iter().filter(|(_, count)| *count > 0);
        let counts = counts.map(|(key, count)| context.locale.count(key, count as u64));
        let counts = counts.collect::<Vec<_>>().join(", ");
        Ok(Self { counts, tiles, messages, pager: Pager { parameter, ..pager } })
    }

    pub fn is_empty(&self) -> bool {
        self.tiles.is_empty() && self.messages.is_empty()
    }
}
