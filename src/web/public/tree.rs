//! The path from an accession's root to an entry, as breadcrumbs and as a tree of folders. Both
//! stay small however deep or wide the arrangement is.

use super::{labels::Labels, links::BrowseQuery, pager::folder_page_of, target::BrowseTarget};
use crate::{
    model::{Entry, EntryKind},
    web::{Result, locale::Localised},
};

/// How many ancestors of an entry are shown, besides the root.
const MAX_DEPTH: usize = 6;
/// How many folders are shown on one level.
const MAX_WIDTH: usize = 30;

pub(super) struct FolderLink {
    pub label: Localised,
    pub link: String,
    pub is_current: bool,
}

/// The subfolders of one folder, and the container that the entry is in. The next level is nested
/// in the last of `leading`.
pub(super) struct TreeLevel {
    pub leading: Vec<FolderLink>,
    pub trailing: Vec<FolderLink>,
    /// Links to the pages that list the folders omitted before and after these.
    pub earlier: Option<String>,
    pub later: Option<String>,
}

pub(super) struct FolderTree {
    /// The root first.
    pub crumbs: Vec<FolderLink>,
    /// Whether folders between the root and the second crumb are omitted.
    pub is_elided: bool,
    pub levels: Vec<TreeLevel>,
}

impl FolderTree {
    pub async fn load(target: &BrowseTarget<'_>) -> Result<Self> {
        let BrowseTarget { context, view, links, record, .. } = target;
        let mut chain =
            context.archive.browse.folders_above(view, &record.entry, MAX_DEPTH).await?;
        let crumb_count = chain.len();
        let is_branch = record.entry.kind == EntryKind::Folder
            || record.entry.has_members()
                && !context
                    .archive
                    .browse
                    .list_folder(view, record.entry.position)
                    .await?
                    .folders
                    .is_empty();
        chain.extend(is_branch.then(|| record.entry.clone()));
        let labels = Labels::load(context, view, &chain).await?;
        let node = |folder: &Entry| FolderLink {
            label: labels.of(folder),
            link: links.entry(folder),
            is_current: chain.last().is_some_and(|innermost| innermost.id == folder.id),
        };
        let is_elided = chain.get(1).is_some_and(|second| second.parent != Some(0));
        let roots = chain.iter().take(1 + usize::from(is_elided));
        let single = |leading| TreeLevel {
            leading: vec![leading],
            trailing: Vec::new(),
            earlier: None,
            later: None,
        };
        let mut levels: Vec<_> = roots.map(node).map(single).collect();

        for (depth, folder) in chain.iter().enumerate().skip(is_elided.into()) {
            let folders = &context.archive.browse.list_folder(view, folder.position).await?.folders;
            let expanded = chain.get(depth + 1).map(|child| child.position);
            let container = chain.get(depth + 1).filter(|child| child.kind == EntryKind::File);
            let split = folders.partition_point(|(child, _)| Some(child.position) <= expanded);
            let end = folders.len().min(split.saturating_sub(MAX_WIDTH / 2) + MAX_WIDTH);
            let start = end.saturating_sub(MAX_WIDTH);
            let nodes = |folders: &[(Entry, u64)], container: Option<&Entry>| {
                folders.iter().map(|(child, _)| child).chain(container).map(node).collect()
            };
            let page_link =
                |index| BrowseQuery::for_contents(folder, folder_page_of(index)).url(&links.browse);
            levels.extend((!folders.is_empty() || container.is_some()).then(|| TreeLevel {
                leading: nodes(&folders[start..split], container),
                trailing: nodes(&folders[split..end], None),
                earlier: start.checked_sub(1).map(page_link),
                later: (end < folders.len()).then(|| page_link(end)),
            }));
        }
        Ok(Self { crumbs: chain[..crumb_count].iter().map(node).collect(), is_elided, levels })
    }
}
