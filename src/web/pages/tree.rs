//! The way from an accession's root to an entry, as breadcrumbs and as a tree of folders. Both stay
//! small however deep or wide the arrangement is.

use super::{browse::Place, folder, links::Asked, reader::Said};
use crate::{
    model::{Entry, EntryKind},
    web::Result,
};

/// The most folders above an entry that are shown, besides the root.
const DEPTH: usize = 6;
/// The most folders shown on one level.
const WIDTH: usize = 30;

pub struct Node {
    pub label: Said,
    pub link: String,
    pub is_current: bool,
}

/// The folders in one folder. The next level lies inside the last of `upper`.
pub struct Level {
    pub upper: Vec<Node>,
    pub lower: Vec<Node>,
    /// Links to the pages that list those left out above and below.
    pub earlier: Option<String>,
    pub later: Option<String>,
}

pub struct Tree {
    /// The root first.
    pub crumbs: Vec<Node>,
    /// Whether folders between the root and the second crumb are left out.
    pub is_elided: bool,
    pub levels: Vec<Level>,
}

impl Tree {
    pub async fn new(place: &Place<'_>) -> Result<Self> {
        let Place { visit, view, links, record, .. } = place;
        let mut chain = visit.archive.folders_above(view, &record.entry, DEPTH).await?;
        let above = chain.len();
        chain.extend((record.entry.kind == EntryKind::Folder).then(|| record.entry.clone()));
        let node = |folder: &Entry| Node {
            label: visit.label(view, folder),
            link: links.entry(folder),
            is_current: chain.last().is_some_and(|innermost| innermost.id == folder.id),
        };
        let is_elided = chain.get(1).is_some_and(|second| second.parent != Some(0));
        let roots = chain.iter().take(1 + usize::from(is_elided));
        let alone =
            |upper| Level { upper: vec![upper], lower: Vec::new(), earlier: None, later: None };
        let mut levels: Vec<_> = roots.map(node).map(alone).collect();

        for (depth, folder) in chain.iter().enumerate().skip(is_elided.into()) {
            let folders = &visit.archive.listing(view, folder.position).await?.folders;
            let open = chain.get(depth + 1).map(|inner| inner.position);
            let cut = folders.partition_point(|(inner, _)| Some(inner.position) <= open);
            let end = folders.len().min(cut.saturating_sub(WIDTH / 2) + WIDTH);
            let start = end.saturating_sub(WIDTH);
            let nodes = |some: &[(Entry, u64)]| some.iter().map(|(inner, _)| node(inner)).collect();
            let listing = |at| Asked::entry(folder).on_page(folder::page_of(at)).at(&links.browse);
            levels.extend((!folders.is_empty()).then(|| Level {
                upper: nodes(&folders[start..cut]),
                lower: nodes(&folders[cut..end]),
                earlier: start.checked_sub(1).map(listing),
                later: (end < folders.len()).then(|| listing(end)),
            }));
        }
        Ok(Self { crumbs: chain[..above].iter().map(node).collect(), is_elided, levels })
    }
}
