//! One file: its picture, player or pages, its details and its downloads.

use std::{num::NonZeroU32, sync::Arc};

use actix_web::HttpResponse;
use askama::Template;

use super::{
    about::{About, Picture, Row},
    browse::Place,
    folder::{
        duration, {self},
    },
    links::Asked,
    pager::Pager,
    tree::Tree,
    visit::Visit,
};
use crate::{
    access::Permit,
    iiif::search::Query,
    model::{Format, ImageId, Size, SurrogateKind, plan::Rect},
    web::{Error, Result},
};

#[derive(Template)]
#[template(path = "public/file.html")]
struct File<'a> {
    visit: &'a Visit,
    place: &'a Place<'a>,
    tree: Tree,
    about: About,
    sheet: Sheet,
    player: Option<Player>,
    /// Through the pages of a document.
    pager: Option<Pager>,
    /// What the viewers are to open.
    opened: Asked,
    /// The original, then its surrogates.
    downloads: Vec<(&'static str, String)>,
    neighbours: Neighbours,
}

/// A picture, and the search hits on it in the pixels of its Canvas.
struct Sheet {
    picture: Picture,
    canvas: Size,
    boxes: Vec<Rect>,
}

struct Player {
    is_video: bool,
    address: String,
}

struct Neighbours {
    previous: Option<String>,
    next: Option<String>,
    place: String,
    /// The page of the folder that lists this file.
    listing: String,
}

pub async fn page(place: &Place<'_>) -> Result<HttpResponse> {
    let Place { visit, view, record, links, asked } = place;
    let permit = view.permit(Arc::clone(record)).ok();
    let pages = permit.as_ref().and(record.derivative.pages).map(|pages| pages.count as usize);
    let link = |page| asked.on_page(page).at(&links.browse);
    let pager = pages.map(|count| Pager::new(asked.page, count, 1, link)).transpose()?;
    let pager = pager.map(|(pager, _)| pager);

    let sheet = match (&permit, pager.as_ref().and(asked.page).and_then(NonZeroU32::new)) {
        (Some(permit), Some(page)) => sheet(place, permit, page).await?,
        _ => {
            let picture = visit.still(view, record, Size::PAINTED);
            Sheet { canvas: picture.size, picture, boxes: Vec::new() }
        }
    };
    // A viewer opens a document of several pages by itself, and any other file in its accession.
    let opened = match &pager {
        Some(pager) if pager.count > 1 || !sheet.boxes.is_empty() => asked.on_page(pager.current),
        _ => Asked::entry(&record.entry),
    };
    let mut about = visit.about(view, &record.entry);
    about.rows.extend(details(place, permit.is_some()));
    visit.send(&File {
        visit,
        place,
        tree: Tree::new(place).await?,
        about,
        sheet,
        player: permit.as_ref().and_then(|permit| player(visit, permit)),
        pager: pager.filter(|pager| pager.count > 1),
        opened,
        downloads: permit.as_ref().map(|permit| downloads(visit, permit)).unwrap_or_default(),
        neighbours: neighbours(place).await?,
    })
}

async fn sheet(place: &Place<'_>, permit: &Permit, page: NonZeroU32) -> Result<Sheet> {
    let archive = &place.visit.archive;
    let canvas = archive.page_size(permit, page).await?;
    let canvas = canvas.ok_or_else(Error::not_found)?;
    let query = Query::parse(place.asked.typed()).unwrap_or_default();
    let (found, _) = archive.on_pages(permit, &query, page.get()..=page.get()).await?;
    let image = ImageId::Page(permit.record().entry.id, page);
    let boxes = found.into_iter().flat_map(|highlight| highlight.boxes).collect();
    Ok(Sheet { picture: place.visit.picture(image, canvas, Size::PAINTED), canvas, boxes })
}

/// `None` unless a browser can play the file or its surrogate.
fn player(visit: &Visit, permit: &Permit) -> Option<Player> {
    let (entry, derivative) = (&permit.record().entry, &permit.record().derivative);
    let media = derivative.media.as_ref()?;
    let kind = if media.size.is_some() { SurrogateKind::Video } else { SurrogateKind::Sound };
    let address = match media.plays_as {
        Some(_) => visit.addresses.original(entry),
        None if derivative.surrogates.contains(&kind) => visit.addresses.surrogate(entry, kind),
        None => return None,
    };
    Some(Player { is_video: media.size.is_some(), address: address.local() })
}

fn downloads(visit: &Visit, permit: &Permit) -> Vec<(&'static str, String)> {
    let (entry, derivative) = (&permit.record().entry, &permit.record().derivative);
    let original = (visit.say("download_original"), visit.addresses.original(entry).local());
    let surrogates = derivative.surrogates.iter().map(|&kind| {
        (visit.say(&format!("surrogate_{kind}")), visit.addresses.surrogate(entry, kind).local())
    });
    std::iter::once(original).chain(surrogates).collect()
}

/// Of a withheld file, only what a listing of its folder would show.
fn details(place: &Place<'_>, is_readable: bool) -> Vec<Row> {
    let (visit, entry) = (place.visit, &place.record.entry);
    let (format, made) = (entry.format.as_ref(), is_readable.then_some(&place.record.derivative));
    let modified = entry.modified().and_then(|time| time.to_utc());
    let pixels = made.and_then(|made| match &made.media {
        Some(media) => media.size,
        None => made.native.then(|| made.still.size()),
    });
    let facts = [
        ("full_path", Some(entry.path.to_string())),
        ("file_format", format.map(Format::title)),
        ("pronom_key", format.and_then(|format| format.puid.clone())),
        ("file_size", entry.size().map(|bytes| visit.reader.size(bytes))),
        ("page_count", made.and_then(|made| made.pages).map(|pages| pages.count.to_string())),
        ("duration", made.and_then(|made| made.media.as_ref()).map(|m| duration(m.seconds))),
        ("pixels", pixels.map(|size| format!("{} × {}", size.width, size.height))),
        ("last_modified", modified.map(|time| time.format("%F %T UTC").to_string())),
        ("sha256", made.and(entry.digest).map(|digest| digest.to_string())),
    ];
    facts.into_iter().filter_map(|(heading, fact)| Some(visit.row(heading, fact?))).collect()
}

async fn neighbours(place: &Place<'_>) -> Result<Neighbours> {
    let Place { visit, view, links, record, .. } = place;
    let (own, parent) = (record.entry.position, record.entry.parent.unwrap_or_default());
    let listing = visit.archive.listing(view, parent).await?;
    let index = listing.files.partition_point(|&position| position < own);
    let before = index.checked_sub(1).and_then(|index| listing.files.get(index)).copied();
    let after = listing.files.get(index + 1).copied();
    let wanted: Vec<_> = [Some(parent), before, after].into_iter().flatten().collect();
    let records = visit.archive.catalogue.records_at(&view.scope, &wanted).await?;
    let at = |wanted| records.iter().map(|r| &r.entry).find(|entry| Some(entry.position) == wanted);
    let folder = at(Some(parent)).map(Asked::entry).unwrap_or_default();
    let values: [(_, &dyn std::fmt::Display); 2] =
        [("number", &(index + 1)), ("count", &listing.files.len())];
    Ok(Neighbours {
        previous: at(before).map(|entry| links.entry(entry)),
        next: at(after).map(|entry| links.entry(entry)),
        place: visit.reader.fill("file_of", &values),
        listing: folder.on_page(folder::page_of(listing.folders.len() + index)).at(&links.browse),
    })
}
