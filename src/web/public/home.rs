//! The home page: the list of accessions.

use actix_web::HttpResponse;
use askama::Template;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{links::BrowseQuery, metadata::HtmlImage, pager::Pager};
use crate::{
    archive::search::description_texts,
    iiif::search::SearchQuery,
    model::{Description, Position, Reference, Size, tokenizer},
    web::{
        Error, Result,
        auth::RequestContext,
        locale::{Localised, date_range},
    },
};

const PAGE_SIZE: usize = 24;

#[derive(Template)]
#[template(path = "public/home.html")]
struct PublicHomePage<'a> {
    context: &'a RequestContext,
    params: &'a BrowseQuery,
    total: u64,
    cards: Vec<AccessionCard>,
    pager: Pager,
}

struct AccessionCard {
    link: String,
    reference: String,
    title: Option<Localised>,
    summary: Option<Localised>,
    extent: Option<String>,
    years: Option<String>,
    cover: Option<HtmlImage>,
    is_draft: bool,
}

pub(super) async fn show(context: RequestContext) -> HttpResponse {
    context.or_error_page(render(&context).await)
}

async fn render(context: &RequestContext) -> Result<HttpResponse> {
    let params = BrowseQuery::from_request(&context.request)?;
    let query = SearchQuery::parse(params.search_text()).map_err(Error::bad_request)?;
    let holdings = context.archive.browse.holdings(context.caller.viewpoint).await?;
    let matching: Vec<_> =
        holdings.iter().filter(|holding| matches_query(&query, holding)).collect();
    let path = context.urls.home().path_and_query();
    let link = |page| params.with_page(page).url(&path);
    let (pager, range) = Pager::new(params.page, matching.len(), PAGE_SIZE, link)?;
    let cards = stream::iter(&matching[range]).map(|(reference, _)| load_card(context, reference));
    let cards: Vec<_> = cards.buffered(4).try_collect().await?;
    let total = matching.len() as u64;
    let cards = cards.into_iter().flatten().collect();
    context.render(&PublicHomePage { context, params: &params, total, cards, pager })
}

fn matches_query(query: &SearchQuery, (reference, description): &(Reference, Description)) -> bool {
    if query.is_empty() {
        return true;
    }
    let texts = std::iter::once(reference.as_str()).chain(description_texts(description));
    let words: Vec<_> = texts.flat_map(tokenizer::split_words).collect();
    query.terms().iter().all(|term| term.find(&words).next().is_some())
}

/// `None` if the accession was withdrawn after the list was read.
async fn load_card(
    context: &RequestContext,
    reference: &Reference,
) -> Result<Option<AccessionCard>> {
    let RequestContext { archive, locale, .. } = context;
    let Some(view) =
        archive.views.view(reference, context.caller.viewpoint.for_accession(reference)).await?
    else {
        return Ok(None);
    };
    let description = view.description(view.accession.root());
    let cover = archive.browse.cover(&view, 0..=Position::MAX).await?;
    Ok(Some(AccessionCard {
        link: context.urls.browse(reference).path_and_query(),
        reference: reference.to_string(),
        title: description.and_then(|description| locale.choose(&description.title)),
        summary: description.and_then(|description| locale.choose(&description.summary)),
        extent: (!view.version.is_imported()).then(|| locale.format_extent(&view.tally)),
        years: date_range(&view.tally, "%Y"),
        cover: cover.map(|file| context.preview_image(&view, &file, Size::THUMBNAIL)),
        is_draft: view.accession.published != Some(view.version.id),
    }))
}
