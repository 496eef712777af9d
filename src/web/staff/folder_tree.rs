//! The folders and containers beside the file list, each with how many matches it holds.

use super::{accession::AccessionPage, list_query::ListQuery};
use crate::{
    access::Level,
    archive::review::PositionSet,
    model::{EntryId, Position, RawPath},
    web::{Result, auth::StaffContext},
};

/// The tree shows this many subfolders. The list shows all of them.
const MAX_SUBFOLDERS: usize = 60;

pub(super) struct TreeFolder {
    pub name: String,
    pub href: String,
    pub depth: usize,
    /// The files in it that match.
    pub count: u64,
    pub level: Level,
    pub is_current: bool,
}

pub(super) struct FolderTree {
    pub nodes: Vec<TreeFolder>,
    pub omitted: u64,
    /// The id and path of the folder or container that is open.
    pub current: (EntryId, String),
}

impl FolderTree {
    pub async fn load(
        context: &StaffContext,
        accession: &AccessionPage,
        list_query: &ListQuery,
        folder: Position,
        all_matches: &PositionSet,
    ) -> Result<Self> {
        let AccessionPage { index, links, .. } = accession;
        let reference = &index.view.accession.reference;
        let count_matches = |position| all_matches.count_in(index.inside(position));
        let branches =
            &index.facts.folders | &(&index.content.containers - &index.content.messages);
        let mut folders = &index.facts.children(folder) & &branches;
        folders = match list_query.is_filtered() {
            true => folders.iter().filter(|&position| count_matches(position) > 0).collect(),
            false => &folders - &index.left_out,
        };
        let above = index.facts.above(folder).chain([folder]);
        let positions = Vec::from_iter(above.chain(folders.iter().take(MAX_SUBFOLDERS)));
        let paths = context.archive.review.paths_at(&index.view, &positions).await?;
        let id = |path: &RawPath| EntryId::new(reference, path);
        let titles = accession.titles(context, paths.iter().map(|it| id(&it.1)).collect()).await?;

        let node = |(position, path, _): &(Position, RawPath, _)| TreeFolder {
            name: if *position == 0 { reference.to_string() } else { titles.name(id(path), path) },
            href: links.files(&list_query.in_folder((*position > 0).then(|| id(path)))),
            depth: path.segments().count().min(6),
            count: count_matches(*position),
            level: index.view.policy.level(*position),
            is_current: *position == folder,
        };
        let current = paths.iter().find(|(position, ..)| *position == folder);
        let current = current.map(|(_, path, _)| path.clone()).unwrap_or_default();
        Ok(Self {
            nodes: paths.iter().map(node).collect(),
            omitted: folders.count().saturating_sub(MAX_SUBFOLDERS as u64),
            current: (id(&current), titles.path(id(&current), &current.to_string())),
        })
    }
}
