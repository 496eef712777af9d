//! The path from an accession's root to an entry, as breadcrumbs and as a tree of folders. Both
//! stay small however deep or wide the arrangement is.

use super::{links::BrowseQuery, pager::folder_page_of, target::BrowseTarget};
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

/// The subfolders of one folder. The next level is nested in the last of `leading`.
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
        chain.extend((record.entry.kind == EntryKind::Folder).then(|| record.entry.clone()));
        let node = |folder: &Entry| FolderLink {
            label: context.label(view, folder),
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
            let split = folders.partition_point(|(child, _)| Some(child.position) <= expanded);
            let end = folders.len().min(split.saturating_sub(MAX_WIDTH / 2) + MAX_WIDTH);
            let start = end.saturating_sub(MAX_WIDTH);
            let nodes =
                |folders: &[(Entry, u64)]| folders.iter().map(|(child, _)| node(child)).collect();
            let page_link = |index| {
                BrowseQuery::for_entry(folder).with_page(folder_page_of(index)).url(&links.browse)
            };
            levels.extend((!folders.is_empty()).then(|| TreeLevel {
                leading: nodes(&folders[start..split]),
                trailing: nodes(&folders[split..end]),
                earlier: start.checked_sub(1).map(page_link),
                later: (end < folders.len()).then(|| page_link(end)),
            }));
        }
        Ok(Self { crumbs: chain[..crumb_count].iter().map(node).collect(), is_elided, levels })
    }
}
