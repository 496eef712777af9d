//! An entry as a row of a list, a tile of a grid, or the top of its own page.

use super::{container_notes::ContainerNotes, links::StaffLinks, list_query::ListQuery};
use crate::{
    access::Level,
    archive::review::{FindingStatus, ReviewIndex, Subset},
    iiif::UrlBuilder,
    model::{
        Description, EntryKind, ImageId, PartialDate, Record, Timestamp, human_size, pluralize,
    },
};

pub(super) struct StatusBadge {
    pub text: String,
    pub class: &'static str,
}

/// What a list of mail shows of a message.
pub(super) struct MailCells {
    pub subject: String,
    /// The URL of all that person's messages, and their name.
    pub sender: Option<(String, String)>,
    /// Its URL and length, if it has other messages.
    pub thread: Option<(String, u64)>,
}

pub(super) struct EntryRow {
    pub id: String,
    pub name: String,
    /// The path of the folder that holds it.
    pub folder: String,
    pub title: Option<String>,
    /// A folder's listing, or a file's own page.
    pub href: String,
    /// For a container whose `href` opens it like a folder.
    pub own_page: Option<String>,
    pub is_folder: bool,
    pub level: Level,
    pub container: ContainerNotes,
    pub mail: Option<MailCells>,
    pub thumbnail: Option<String>,
    pub format: String,
    pub size: String,
    /// A file's best date, or the day on which a folder was modified.
    pub date: String,
    pub badges: Vec<StatusBadge>,
    /// Why its preview failed, or how its extension differs from its format.
    pub warnings: Vec<String>,
    pub findings: Vec<FindingStatus>,
}

impl EntryRow {
    /// A message's subject, and otherwise the name.
    pub fn heading(&self) -> &str {
        self.mail.as_ref().map_or(&self.name, |mail| &mail.subject)
    }

    pub fn sender(&self) -> Option<&(String, String)> {
        self.mail.as_ref()?.sender.as_ref()
    }

    pub fn thread(&self) -> Option<&(String, u64)> {
        self.mail.as_ref()?.thread.as_ref()
    }

    pub fn new(
        record: &Record,
        index: &ReviewIndex,
        links: &StaffLinks,
        list_query: &ListQuery,
        urls: &UrlBuilder,
    ) -> Self {
        let Record { entry, derivative } = record;
        let is_folder = entry.kind == EntryKind::Folder;
        let thumbnail =
            urls.full_image(ImageId::File(entry.id), derivative.still.size().thumbnail());
        let title = index
            .view
            .description(entry.id)
            .map(|description| description.title.best_match(&["en"]).join("; "));
        let inside = list_query.in_folder(Some(entry.id));
        let mismatch = entry.format.as_ref().and_then(|format| format.mismatch.clone());
        let counted_files =
            if index.left_out.contains(entry.position) { &index.facts.files } else { &index.kept };
        let files = counted_files.count_in(entry.position..=entry.last);
        let members = match is_folder && !entry.is_member() {
            true => (counted_files & &index.content.members).count_in(entry.position..=entry.last),
            false => 0,
        };
        let opens_as_folder = entry.has_members()
            && !list_query.is_filtered()
            && !index.content.documents.contains(entry.position);
        Self {
            id: entry.id.to_string(),
            name: entry.path.display_name(),
            folder: entry.path.parent().unwrap_or_default().to_string(),
            title: title.filter(|title| !title.is_empty()),
            href: match is_folder {
                true if list_query.subset == Some(Subset::Folders) => links.entry(entry.id),
                // The folder's name matched the search, which the names inside it may not, so drop
                // the filter.
                true if list_query.filter.q.is_some() => links
                    .files(&list_query.with_filter(Default::default()).in_folder(Some(entry.id))),
                true => links.files(&inside),
                false if opens_as_folder => links.files(&inside),
                false => links.entry_in(entry.id, list_query),
            },
            own_page: opens_as_folder.then(|| links.entry_in(entry.id, list_query)),
            is_folder,
            level: index.view.policy.level(entry.position),
            container: ContainerNotes::new(entry, index, links),
            mail: None,
            thumbnail: entry.digest.map(|_| thumbnail.path_and_query()),
            format: match (&entry.format, entry.kind) {
                (Some(format), _) => format.name.clone(),
                (None, EntryKind::Folder) => "Folder".to_owned(),
                (None, EntryKind::File) => "Not read".to_owned(),
                (None, EntryKind::Link) => "Link".to_owned(),
                (None, EntryKind::Special) => "Special file".to_owned(),
            },
            size: match entry.size() {
                Some(size) => human_size(size),
                None if members > 0 => {
                    format!("{} and {members} inside", pluralize(files - members, "file", "files"))
                }
                None if is_folder => pluralize(files, "file", "files"),
                None => String::new(),
            },
            date: (index.view.description(entry.id).and_then(Description::date))
                .or_else(|| {
                    PartialDate::from_timestamp(Timestamp {
                        seconds: index.date_at(entry.position),
                        nanos: 0,
                    })
                })
                .map(|date| date.without_time().to_string())
                .unwrap_or_default(),
            badges: badges(record, index),
            warnings: derivative.failure.iter().map(ToString::to_string).chain(mismatch).collect(),
            findings: Vec::new(),
        }
    }
}

fn badges(Record { entry, .. }: &Record, index: &ReviewIndex) -> Vec<StatusBadge> {
    let policy = &index.view.policy;
    let subtree = entry.position..=entry.last;
    let mut badges = Vec::new();
    let mut add = |text: String, class| badges.push(StatusBadge { text, class });
    match policy.level(entry.position) {
        Level::Open => {}
        level => add(level.to_string(), level.as_str()),
    }
    if let Some(reason) = policy.left_out_reason(entry) {
        add(format!("left out: {reason}"), "plain");
    }
    let flagged = index.flagged.count_in(subtree.clone());
    let unreviewed = index.unreviewed.count_in(subtree.clone());
    if entry.kind == EntryKind::Folder {
        if flagged > 0 {
            add(format!("{flagged} flagged"), "caution");
        }
        match (unreviewed, index.kept.count_in(subtree)) {
            (_, 0) => {}
            (0, _) => add("reviewed".into(), "good"),
            _ => add(format!("{unreviewed} to review"), "plain"),
        }
        return badges;
    }
    let inside = index.inside(entry.position);
    let flagged_inside = index.flagged.count_in(inside.clone());
    let unreviewed_inside = index.unreviewed.count_in(inside);
    let is_unscreened =
        index.kept.contains(entry.position) && !index.facts.screened.contains(entry.position);
    let is_partly = index.content.partly_screened.contains(entry.position);
    for (applies, text, class) in [
        (flagged > flagged_inside, "flagged", "caution"),
        (index.is_reviewed(entry.position), "reviewed", "good"),
        (index.facts.duplicates.contains(entry.position), "duplicate", "plain"),
        (is_unscreened, if is_partly { "partly screened" } else { "not screened" }, "plain"),
    ] {
        if applies {
            add(text.into(), class);
        }
    }
    if flagged_inside > 0 {
        add(format!("{flagged_inside} flagged inside"), "caution");
    }
    // A message that nobody has looked at needs no reminder of its attachments.
    let is_unseen_message =
        index.content.messages.contains(entry.position) && unreviewed > unreviewed_inside;
    if unreviewed_inside > 0 && !is_unseen_message {
        add(format!("{unreviewed_inside} to review inside"), "plain");
    }
    badges
}
