//! The page of search results within one accession.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{
    labels::Labels, links::BrowseQuery, target::BrowseTarget, tile::EntryTile, tree::FolderTree,
};
use crate::{
    archive::search::SearchHit,
    iiif::{search, search::SearchQuery},
    model::{EntryKind, Position},
    web::{Error, Result, auth::RequestContext},
};

const PAGE_SIZE: usize = 20;
const MAX_SNIPPETS: usize = 3;

#[derive(Template)]
#[template(path = "public/results.html")]
struct SearchResultsPage<'a> {
    context: &'a RequestContext,
    target: &'a BrowseTarget<'a>,
    tree: FolderTree,
    query: &'a SearchQuery,
    status: Option<String>,
    /// A link to the same search with each word as a prefix.
    prefix_search: Option<String>,
    items: Vec<ResultItem>,
    back: Option<(&'static str, String)>,
    next: Option<String>,
}

struct ResultItem {
    tile: EntryTile,
    /// Empty if it equals the tile's label, as for an untitled entry in the root.
    path: String,
    snippets: Vec<Snippet>,
}

struct Snippet {
    text: String,
    /// The label and URL of the page that it is on.
    page: Option<(String, String)>,
}

pub(super) async fn render(target: &BrowseTarget<'_>) -> Result<HttpResponse> {
    let BrowseTarget { context, view, links, params, .. } = target;
    let query = SearchQuery::parse(params.search_text()).map_err(|_| {
        let limits: [(_, &dyn std::fmt::Display); 2] =
            [("characters", &SearchQuery::MAX_CHARACTERS), ("terms", &SearchQuery::MAX_TERMS)];
        Error::new(StatusCode::BAD_REQUEST, context.locale.fill("too_long", &limits))
    })?;
    let from = params.from.unwrap_or_default() as usize;
    let results =
        context.archive.search.find_hits(view, &query, 0..=Position::MAX, from, PAGE_SIZE).await?;
    let link = |q: &str, from: usize| {
        let from = u32::try_from(from).ok().filter(|from| *from > 0);
        BrowseQuery { q: Some(q.to_owned()), from, ..BrowseQuery::default() }.url(&links.browse)
    };
    let text = params.search_text();
    let suggests_prefixes =
        results.total == Some(0) && !query.is_empty() && !text.contains(['*', '"']);
    let prefixes = || text.split_whitespace().map(|word| format!("{word}*")).collect::<Vec<_>>();
    let labels =
        Labels::load(context, view, results.hits.iter().map(|it| &it.record.entry)).await?;
    context.render(&SearchResultsPage {
        context,
        target,
        tree: FolderTree::load(target).await?,
        query: &query,
        status: match results.total {
            Some(total) => Some(context.locale.count("results", total as u64)),
            None if !results.hits.is_empty() => None,
            None if results.next.is_some() => Some(context.translate("none_yet").to_owned()),
            None => Some(context.translate("no_more").to_owned()),
        },
        prefix_search: suggests_prefixes.then(|| link(&prefixes().join(" "), 0)),
        items: results.hits.iter().map(|hit| result_item(target, &labels, hit)).collect(),
        // With a phrase, the offset of the previous page is unknown.
        back: (from > 0).then(|| match query.has_phrases() {
            true => (context.translate("first_results"), link(text, 0)),
            false => (context.translate("previous"), link(text, from.saturating_sub(PAGE_SIZE))),
        }),
        next: results.next.map(|next| link(text, next)),
    })
}

fn result_item(
    target: &BrowseTarget<'_>,
    labels: &Labels<'_>,
    SearchHit { record, passages }: &SearchHit,
) -> ResultItem {
    let entry = &record.entry;
    let mut tile = match entry.kind {
        EntryKind::File => EntryTile::for_file(target, labels, record),
        _ => EntryTile {
            note: target.context.translate("folder").to_owned(),
            ..EntryTile::new(target, labels, entry)
        },
    };
    let entry_params = BrowseQuery {
        q: Some(target.params.search_text().to_owned()),
        ..BrowseQuery::for_entry(entry)
    };
    let snippet = |passage: &search::SearchPassage| {
        let page = match (passage.place, record.derivative.pages) {
            (search::MatchLocation::Text { page }, Some(pages)) if page <= pages.count => {
                Some(page)
            }
            _ => None,
        };
        let label = |page: u32| target.context.locale.fill("page_number", &[("number", &page)]);
        let page =
            page.map(|page| (label(page), entry_params.with_page(page).url(&target.links.browse)));
        Snippet { text: passage.text(), page }
    };
    // The heading and the path show the name and the title already.
    let text_passages =
        passages.iter().filter(|passage| passage.place != search::MatchLocation::Name);
    let snippets = text_passages
        .map(snippet)
        .filter(|snippet| snippet.page.is_some() || snippet.text != tile.label.text);
    let snippets: Vec<_> = snippets.take(MAX_SNIPPETS).collect();
    if let Some((_, link)) = snippets.iter().find_map(|snippet| snippet.page.as_ref()) {
        tile.link.clone_from(link);
    }
    let path = Some(entry.path.to_string()).filter(|path| *path != tile.label.text);
    ResultItem { path: path.unwrap_or_default(), tile, snippets }
}
