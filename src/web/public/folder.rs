//! The page of a folder or a whole accession: its description, then its folders and files.

use actix_web::HttpResponse;
use askama::Template;

use super::{
    contents::Contents, links::BrowseQuery, metadata::EntryMetadata, target::BrowseTarget,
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
    contents: Contents,
}

pub(super) async fn render(target: &BrowseTarget<'_>) -> Result<HttpResponse> {
    let BrowseTarget { context, view, .. } = target;
    let entry = &target.record.entry;
    let contents = Contents::load(target).await?;
    context.render(&FolderPage {
        context,
        target,
        tree: FolderTree::load(target).await?,
        metadata: context.metadata(view, entry),
        extent: match entry.path.is_root() && target.has_files() {
            true => context.locale.format_extent(&view.tally),
            false => contents.counts.clone(),
        },
        manifest: context.urls.manifest(target.reference()).to_string(),
        contents,
    })
}
