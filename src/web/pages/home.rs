//! The list of accessions.

use actix_web::HttpResponse;
use askama::Template;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    about::Picture,
    links::Asked,
    pager::Pager,
    reader::{Said, period},
    visit::Visit,
};
use crate::{
    archive::search::described,
    iiif::search::Query,
    model::{Description, Position, Reference, Size, words},
    web::{Error, Result},
};

const ON_A_PAGE: usize = 24;

#[derive(Template)]
#[template(path = "public/home.html")]
struct Home<'a> {
    visit: &'a Visit,
    asked: &'a Asked,
    total: u64,
    cards: Vec<Card>,
    pager: Pager,
}

struct Card {
    link: String,
    reference: String,
    title: Option<Said>,
    summary: Option<Said>,
    extent: Option<String>,
    years: Option<String>,
    cover: Option<Picture>,
    is_draft: bool,
}

pub async fn page(visit: Visit) -> HttpResponse {
    visit.answer(home(&visit).await)
}

async fn home(visit: &Visit) -> Result<HttpResponse> {
    let asked = visit.asked()?;
    let query = Query::parse(asked.typed()).map_err(Error::bad_request)?;
    let holdings = visit.archive.known_holdings(visit.caller.perspective).await?;
    let listed: Vec<_> = holdings.iter().filter(|holding| is_wanted(&query, holding)).collect();
    let path = visit.addresses.home().local();
    let link = |page| asked.on_page(page).at(&path);
    let (pager, shown) = Pager::new(asked.page, listed.len(), ON_A_PAGE, link)?;
    let cards = stream::iter(&listed[shown]).map(|(reference, _)| card(visit, reference));
    let cards: Vec<_> = cards.buffered(4).try_collect().await?;
    let (total, cards) = (listed.len() as u64, cards.into_iter().flatten().collect());
    visit.send(&Home { visit, asked: &asked, total, cards, pager })
}

fn is_wanted(query: &Query, (reference, description): &(Reference, Description)) -> bool {
    if query.is_empty() {
        return true;
    }
    let texts = std::iter::once(reference.as_str()).chain(described(description));
    let words: Vec<_> = texts.flat_map(words::split).collect();
    query.terms().iter().all(|term| term.find(&words).next().is_some())
}

/// `None` for an accession that was withdrawn a moment ago.
async fn card(visit: &Visit, reference: &Reference) -> Result<Option<Card>> {
    let Visit { archive, reader, .. } = visit;
    let Some(view) = archive.view(reference, visit.caller.perspective.on(reference)).await? else {
        return Ok(None);
    };
    let description = view.description(view.accession.root());
    let cover = archive.cover(&view, 0..=Position::MAX).await?;
    Ok(Some(Card {
        link: visit.addresses.browse(reference).local(),
        reference: reference.to_string(),
        title: description.and_then(|description| reader.choose(&description.title)),
        summary: description.and_then(|description| reader.choose(&description.summary)),
        extent: view.version.source.as_ref().map(|_| reader.extent(&view.tally)),
        years: period(&view.tally, "%Y"),
        cover: cover.map(|file| visit.still(&view, &file, Size::THUMBNAIL)),
        is_draft: view.accession.published != Some(view.version.id),
    }))
}
