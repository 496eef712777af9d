//! The page of a folder or a whole accession: its description, then its folders and files.

use actix_web::HttpResponse;
use askama::Template;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    links::BrowseQuery,
    metadata::EntryMetadata,
    pager::{FOLDER_PAGE_SIZE, Pager},
    target::BrowseTarget,
    tile::EntryTile,
    tree::FolderTree,
};
use crate::web::{Result, auth::RequestContext};

#[derive(Template)]
#[template(path = "public/folder.html")]
struct FolderPage<'a> {
    context: &'a RequestContext,
    target: &'a BrowseTarget<'a>,
    tree: FolderTree,
    metadata: EntryMetadata,
    extent: String,
    manifest: String,
    tiles: Vec<EntryTile>,
    pager: Pager,
}

pub(super) async fn render(target: &BrowseTarget<'_>) -> Result<HttpResponse> {
    let BrowseTarget { context, view, links, params, .. } = target;
    let archive = &context.archive;
    let locale = &context.locale;
    let entry = &target.record.entry;
    let listing = archive.browse.list_folder(view, entry.position).await?;
    let folders = listing.folders.len();
    let files = listing.files.len();
    let link = |page| BrowseQuery::for_entry(entry).with_page(page).url(&links.browse);
    let (pager, range) = Pager::new(params.page, folders + files, FOLDER_PAGE_SIZE, link)?;
    let positions =
        &listing.files[range.start.saturating_sub(folders)..range.end.saturating_sub(folders)];
    let records = archive.browse.listed_records(view, positions).await?;

    let counts =
        [("files", files), ("folders", folders)].into_iter().filter(|(_, count)| *count > 0);
    let counts: Vec<_> = counts.map(|(key, count)| locale.count(key, count as u64)).collect();
    let folder_tiles =
        stream::iter(listing.folders.iter().skip(range.start).take(FOLDER_PAGE_SIZE));
    let folder_tiles =
        folder_tiles.map(|(folder, items)| EntryTile::for_folder(target, folder, *items));
    let mut tiles: Vec<_> = folder_tiles.buffered(4).try_collect().await?;
    tiles.extend(records.iter().map(|record| EntryTile::for_file(target, record)));
    context.render(&FolderPage {
        context,
        target,
        tree: FolderTree::load(target).await?,
        metadata: context.metadata(view, entry),
        extent: match entry.path.is_root() && target.has_files() {
            true => locale.format_extent(&view.tally),
            false => counts.join(", "),
        },
        manifest: context.urls.manifest(target.reference()).to_string(),
        tiles,
        pager,
    })
}
