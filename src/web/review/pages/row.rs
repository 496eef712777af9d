//! An entry as a line of a list, a tile of a grid, or the top of its own page.

use super::links::{Links, Place};
use crate::{
    access::Level,
    archive::review::{
        OpenCopy,
        survey::{Among, Judged, Survey},
    },
    iiif::Addresses,
    model::{EntryKind, ImageId, Record, Reference, counted, human_size},
};

pub struct Badge {
    pub text: String,
    pub class: &'static str,
}

pub struct Row {
    pub id: String,
    pub name: String,
    /// The path of the folder that holds it.
    pub folder: String,
    pub title: Option<String>,
    /// A folder's listing, or a file's own page.
    pub href: String,
    pub is_folder: bool,
    pub thumbnail: Option<String>,
    pub format: String,
    pub size: String,
    pub day: String,
    pub badges: Vec<Badge>,
    /// Why its preview failed, or how its name misleads.
    pub troubles: Vec<String>,
    pub findings: Vec<Judged>,
}

impl Row {
    pub fn new(
        record: &Record,
        survey: &Survey,
        links: &Links,
        place: &Place,
        addresses: &Addresses,
    ) -> Self {
        let Record { entry, derivative } = record;
        let is_folder = entry.kind == EntryKind::Folder;
        let picture =
            addresses.picture(ImageId::File(entry.id), derivative.still.size().thumbnail());
        let title =
            survey.view.description(entry.id).map(|said| said.title.choose(&["en"]).join("; "));
        let inside = place.in_folder(Some(entry.id));
        let mismatch = entry.format.as_ref().and_then(|format| format.mismatch.clone());
        let counted_files = if survey.left_out.contains(entry.position) {
            &survey.facts.files
        } else {
            &survey.kept
        };
        let files = counted_files.count_in(entry.position..=entry.last);
        Self {
            id: entry.id.to_string(),
            name: entry.path.display_name(),
            folder: entry.path.parent().unwrap_or_default().to_string(),
            title: title.filter(|title| !title.is_empty()),
            href: match is_folder {
                true if place.among == Some(Among::Folders) => links.entry(entry.id),
                // Its name matched the search, which says nothing of the names in it.
                true if place.filter.q.is_some() => {
                    links.files(&place.with(Default::default()).in_folder(Some(entry.id)))
                }
                true => links.files(&inside),
                false => links.entry_in(entry.id, place),
            },
            is_folder,
            thumbnail: entry.digest.map(|_| picture.local()),
            format: match (&entry.format, entry.kind) {
                (Some(format), _) => format.name.clone(),
                (None, EntryKind::Folder) => "Folder".to_owned(),
                (None, EntryKind::File) => "Not read".to_owned(),
                (None, EntryKind::Link) => "Link".to_owned(),
                (None, EntryKind::Special) => "Special file".to_owned(),
            },
            size: match entry.size() {
                Some(size) => human_size(size),
                None if is_folder => counted(files, "file", "files"),
                None => String::new(),
            },
            day: entry
                .modified()
                .and_then(|time| Some(time.to_utc()?.date_naive().to_string()))
                .unwrap_or_default(),
            badges: badges(record, survey),
            troubles: derivative.failure.iter().map(ToString::to_string).chain(mismatch).collect(),
            findings: Vec::new(),
        }
    }
}

fn badges(Record { entry, .. }: &Record, survey: &Survey) -> Vec<Badge> {
    let (policy, inside) = (&survey.view.policy, entry.position..=entry.last);
    let mut badges = Vec::new();
    let mut add = |text: String, class| badges.push(Badge { text, class });
    match policy.level(entry.position) {
        Level::Open => {}
        level => add(level.to_string(), level.as_str()),
    }
    if let Some(reason) = policy.left_out(entry) {
        add(format!("left out: {reason}"), "plain");
    }
    let (flagged, unreviewed) =
        (survey.flagged.count_in(inside.clone()), survey.unreviewed.count_in(inside.clone()));
    if entry.kind == EntryKind::Folder {
        if flagged > 0 {
            add(format!("{flagged} flagged"), "caution");
        }
        match (unreviewed, survey.kept.count_in(inside)) {
            (_, 0) => {}
            (0, _) => add("reviewed".into(), "good"),
            _ => add(format!("{unreviewed} to review"), "plain"),
        }
        return badges;
    }
    let is_unscreened =
        survey.kept.contains(entry.position) && !survey.facts.screened.contains(entry.position);
    for (holds, text, class) in [
        (flagged > 0, "flagged", "caution"),
        (survey.is_reviewed(entry.position), "reviewed", "good"),
        (survey.facts.duplicates.contains(entry.position), "duplicate", "plain"),
        (is_unscreened, "not screened", "plain"),
    ] {
        if holds {
            add(text.into(), class);
        }
    }
    badges
}

/// Where a copy's page is, and what to call it on a page of the accession `here`.
pub fn copy_link(base: &str, here: &Reference, copy: &OpenCopy) -> (String, String) {
    let elsewhere =
        if copy.reference == *here { String::new() } else { format!(" in {}", copy.reference) };
    (
        Links::new(base, &copy.reference).entry(copy.id),
        format!("{}{elsewhere} ({})", copy.path, copy.access),
    )
}
