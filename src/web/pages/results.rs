//! What a search of one accession found.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{browse::Place, folder::Tile, links::Asked, tree::Tree, visit::Visit};
use crate::{
    archive::search::Hit,
    iiif::search::{
        Query, {self},
    },
    model::{EntryKind, Position},
    web::{Error, Result},
};

const ON_A_PAGE: usize = 20;
/// The most passages shown for one hit.
const PASSAGES: usize = 3;

#[derive(Template)]
#[template(path = "public/results.html")]
struct Results<'a> {
    visit: &'a Visit,
    place: &'a Place<'a>,
    tree: Tree,
    query: &'a Query,
    verdict: Option<String>,
    /// The same search, for words that only start as those typed.
    wider: Option<String>,
    items: Vec<Item>,
    back: Option<(&'static str, String)>,
    next: Option<String>,
}

struct Item {
    tile: Tile,
    /// Empty at the root, unless a title stands in place of the name.
    path: String,
    quotes: Vec<Quote>,
}

struct Quote {
    text: String,
    /// Its label and its address.
    page: Option<(String, String)>,
}

pub async fn page(place: &Place<'_>) -> Result<HttpResponse> {
    let Place { visit, view, links, asked, .. } = place;
    let query = Query::parse(asked.typed()).map_err(|_| {
        let limits: [(_, &dyn std::fmt::Display); 2] =
            [("characters", &Query::CHARACTERS), ("terms", &Query::TERMS)];
        Error::new(StatusCode::BAD_REQUEST, visit.reader.fill("too_long", &limits))
    })?;
    let from = asked.from.unwrap_or_default() as usize;
    let found = visit.archive.search(view, &query, 0..=Position::MAX, from, ON_A_PAGE).await?;
    let link = |q: &str, from: usize| {
        let from = u32::try_from(from).ok().filter(|from| *from > 0);
        Asked { q: Some(q.to_owned()), from, ..Asked::default() }.at(&links.browse)
    };
    let typed = asked.typed();
    let is_narrow = found.total == Some(0) && !query.is_empty() && !typed.contains(['*', '"']);
    let starred = || typed.split_whitespace().map(|word| format!("{word}*")).collect::<Vec<_>>();
    visit.send(&Results {
        visit,
        place,
        tree: Tree::new(place).await?,
        query: &query,
        verdict: match found.total {
            Some(total) => Some(visit.reader.count("results", total as u64)),
            None if !found.hits.is_empty() => None,
            None if found.next.is_some() => Some(visit.say("none_yet").to_owned()),
            None => Some(visit.say("no_more").to_owned()),
        },
        wider: is_narrow.then(|| link(&starred().join(" "), 0)),
        items: found.hits.iter().map(|hit| item(place, hit)).collect(),
        // Where an earlier page of a phrase's results started is not known.
        back: (from > 0).then(|| match query.has_phrases() {
            true => (visit.say("first_results"), link(typed, 0)),
            false => (visit.say("previous"), link(typed, from.saturating_sub(ON_A_PAGE))),
        }),
        next: found.next.map(|next| link(typed, next)),
    })
}

fn item(place: &Place<'_>, Hit { record, passages }: &Hit) -> Item {
    let entry = &record.entry;
    let mut tile = match entry.kind {
        EntryKind::File => Tile::of_file(place, record),
        _ => Tile { note: place.visit.say("folder").to_owned(), ..Tile::bare(place, entry) },
    };
    let marked = Asked { q: Some(place.asked.typed().to_owned()), ..Asked::entry(entry) };
    let quote = |passage: &search::Passage| {
        let page = match (passage.place, record.derivative.pages) {
            (search::Place::Text { page }, Some(pages)) if page <= pages.count => Some(page),
            _ => None,
        };
        let label = |page: u32| place.visit.reader.fill("page_number", &[("number", &page)]);
        let page = page.map(|page| (label(page), marked.on_page(page).at(&place.links.browse)));
        Quote { text: passage.text(), page }
    };
    // The heading and the path show the name and the title already.
    let quoted = passages.iter().filter(|passage| passage.place != search::Place::Name);
    let quotes =
        quoted.map(quote).filter(|quote| quote.page.is_some() || quote.text != tile.label.text);
    let quotes: Vec<_> = quotes.take(PASSAGES).collect();
    if let Some((_, link)) = quotes.iter().find_map(|quote| quote.page.as_ref()) {
        tile.link.clone_from(link);
    }
    let path = Some(entry.path.to_string()).filter(|path| *path != tile.label.text);
    Item { path: path.unwrap_or_default(), tile, quotes }
}
