//! A folder, or a whole accession: its description, then its folders and files a page at a time.

use actix_web::HttpResponse;
use askama::Template;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    about::{About, Badge, Picture},
    browse::Place,
    links::Asked,
    pager::Pager,
    reader::Said,
    tree::Tree,
    visit::Visit,
};
use crate::{
    model::{Entry, EntryKind, Record, Size},
    web::Result,
};

/// Fills the last row of a grid of two to six columns.
const ON_A_PAGE: usize = 60;

#[derive(Template)]
#[template(path = "public/folder.html")]
struct Folder<'a> {
    visit: &'a Visit,
    place: &'a Place<'a>,
    tree: Tree,
    about: About,
    extent: String,
    manifest: String,
    tiles: Vec<Tile>,
    pager: Pager,
}

/// A file or folder in a list.
pub struct Tile {
    pub link: String,
    pub label: Said,
    pub is_folder: bool,
    pub note: String,
    pub picture: Option<Picture>,
    pub badge: Option<Badge>,
}

/// The page on which a folder's item of that index stands. Folders come before files.
pub fn page_of(index: usize) -> u32 {
    (index / ON_A_PAGE + 1) as u32
}

pub async fn page(place: &Place<'_>) -> Result<HttpResponse> {
    let Place { visit, view, links, asked, .. } = place;
    let (archive, reader, entry) = (&visit.archive, &visit.reader, &place.record.entry);
    let listing = archive.listing(view, entry.position).await?;
    let (folders, files) = (listing.folders.len(), listing.files.len());
    let link = |page| Asked::entry(entry).on_page(page).at(&links.browse);
    let (pager, shown) = Pager::new(asked.page, folders + files, ON_A_PAGE, link)?;
    let positions =
        &listing.files[shown.start.saturating_sub(folders)..shown.end.saturating_sub(folders)];
    let records = archive.catalogue.records_at(&view.scope, positions).await?;

    let counts =
        [("files", files), ("folders", folders)].into_iter().filter(|(_, count)| *count > 0);
    let counts: Vec<_> = counts.map(|(what, count)| reader.count(what, count as u64)).collect();
    let inner = stream::iter(listing.folders.iter().skip(shown.start).take(ON_A_PAGE));
    let inner = inner.map(|(folder, items)| Tile::of_folder(place, folder, *items));
    let mut tiles: Vec<_> = inner.buffered(4).try_collect().await?;
    tiles.extend(records.iter().map(|record| Tile::of_file(place, record)));
    visit.send(&Folder {
        visit,
        place,
        tree: Tree::new(place).await?,
        about: visit.about(view, entry),
        extent: match entry.path.is_root() && place.has_files() {
            true => reader.extent(&view.tally),
            false => counts.join(", "),
        },
        manifest: visit.addresses.manifest(place.reference()).to_string(),
        tiles,
        pager,
    })
}

impl Tile {
    pub fn bare(place: &Place<'_>, entry: &Entry) -> Self {
        let Place { visit, view, links, .. } = place;
        let (label, badge) = (visit.label(view, entry), visit.badge(view, entry));
        let (link, is_folder) = (links.entry(entry), entry.kind == EntryKind::Folder);
        Self { link, label, is_folder, note: String::new(), picture: None, badge }
    }

    async fn of_folder(place: &Place<'_>, folder: &Entry, items: u64) -> Result<Self> {
        let Place { visit, view, .. } = place;
        let cover = visit.archive.cover(view, folder.position..=folder.last).await?;
        Ok(Self {
            note: if items == 0 {
                visit.say("empty").into()
            } else {
                visit.reader.count("items", items)
            },
            picture: cover.map(|file| visit.still(view, &file, Size::THUMBNAIL)),
            ..Self::bare(place, folder)
        })
    }

    pub fn of_file(place: &Place<'_>, record: &Record) -> Self {
        let (Place { visit, view, .. }, Record { entry, derivative }) = (place, record);
        // Length is a fact about the content.
        let derivative = view.check(entry).is_ok().then_some(derivative);
        let pages = derivative.and_then(|made| made.pages).filter(|pages| pages.count > 1);
        let notes = [
            pages.map(|pages| visit.reader.count("pages", pages.count.into())),
            derivative.and_then(|made| made.media.as_ref()).map(|media| duration(media.seconds)),
            entry.size().map(|bytes| visit.reader.size(bytes)),
        ];
        Self {
            note: notes.into_iter().flatten().collect::<Vec<_>>().join(" · "),
            picture: Some(visit.still(view, record, Size::THUMBNAIL)),
            ..Self::bare(place, entry)
        }
    }
}

/// As a player shows it: "3:07", "1:02:03".
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match (whole / 3600, whole / 60 % 60, whole % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}
