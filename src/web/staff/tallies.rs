//! The counts of what the public gets. Each says how many of its files are members, and each
//! number links to just those files.

use super::accession::AccessionPage;
use crate::{
    access::Level,
    archive::{
        Archive,
        review::{Location, PositionSet, PublishPreview},
    },
    model::{EntryId, RawPath},
    web::Result,
};

pub(super) struct FileTally {
    pub label: &'static str,
    pub href: String,
    pub files: u64,
    /// The URL and number of those that are members, if there are any.
    pub members: Option<(String, u64)>,
}

impl FileTally {
    /// `query` must select just `set`.
    fn new(page: &AccessionPage, label: &'static str, query: &str, set: &PositionSet) -> Self {
        let members = page.index.located(set, Location::Containers).count();
        let in_containers = page.links.files_where(&format!("{query}&in=containers"));
        Self {
            label,
            href: page.links.files_where(query),
            files: set.count(),
            members: (members > 0).then_some((in_containers, members)),
        }
    }
}

/// Every file that is not left out is in exactly one of these.
pub(super) fn public_access(page: &AccessionPage) -> Vec<FileTally> {
    let index = &page.index;
    let withheld = index.withheld_downloads();
    let previews = index.withheld_previews();
    let unlisted = index.unlisted();
    let whole = &index.shown() - &withheld;
    let among = if withheld.count() + unlisted.count() > 0 { "&among=whole" } else { "" };
    let at_level = |label, level: Level| {
        let set = &whole & &index.at_level(level);
        Some(FileTally::new(page, label, &format!("access={level}{among}"), &set))
    };
    let if_any = |label, query, set: &PositionSet| {
        (set.count() > 0).then(|| FileTally::new(page, label, query, set))
    };
    let closed = &index.kept & &index.at_level(Level::Closed);
    let tallies = [
        at_level("Open to everybody", Level::Open),
        at_level("After accepting a notice", Level::Advisory),
        if_any(
            "A file inside withholds the download",
            "among=withheld-download",
            &(&withheld - &previews),
        ),
        if_any("A file inside withholds download and preview", "among=withheld-preview", &previews),
        at_level("The name only; readers get the content", Level::Restricted),
        if_any("Only for readers, inside a restricted file", "among=unlisted", &unlisted),
        Some(FileTally::new(page, "Nothing, not even the name", "access=closed", &closed)),
    ];
    tallies.into_iter().flatten().collect()
}

/// What publishing the latest version would change.
pub(super) struct PublicChanges {
    pub preview: PublishPreview,
    /// The files that it adds, and those that it changes.
    pub tallies: [FileTally; 2],
    /// The first of those that it removes.
    pub removed_paths: Vec<String>,
}

impl PublicChanges {
    pub async fn load(archive: &Archive, page: &AccessionPage) -> Result<Self> {
        let index = &page.index;
        let preview = archive.review.publish_preview(index).await?;
        let id = |path: &RawPath| EntryId::new(&index.view.accession.reference, path);
        let titles = archive.mail.titles(preview.first_removed.iter().map(id)).await?;
        let removed = preview.first_removed.iter().map(|it| titles.path(id(it), &it.to_string()));
        let shown = index.shown();
        let [added, changed] = &*archive.review.added_and_changed(index).await?;
        let tally = |label, query, set| FileTally::new(page, label, query, &(&shown & set));
        Ok(Self {
            tallies: [
                tally("Files that the public gains", "since=added&among=shown", added),
                tally("Files whose bytes change", "since=changed&among=shown", changed),
            ],
            removed_paths: removed.collect(),
            preview,
        })
    }
}
