//! The page of one file: its image, player or pages, its details and its downloads.

use std::{num::NonZeroU32, sync::Arc};

use actix_web::HttpResponse;
use askama::Template;

use super::{
    contents::Contents,
    links::BrowseQuery,
    message::MessageText,
    metadata::{DetailRow, EntryMetadata, HtmlImage},
    pager::{Pager, folder_page_of},
    target::BrowseTarget,
    tree::FolderTree,
};
use crate::{
    access::{Disclosure, ListedFacts, Permit},
    archive::originals::Unavailability,
    iiif::search::SearchQuery,
    model::{DateSource, Description, Format, ImageId, MembersShown, Rect, Size, SurrogateKind},
    web::{Error, Result, auth::RequestContext, locale::format_duration},
};

#[derive(Template)]
#[template(path = "public/file.html")]
struct FilePage<'a> {
    context: &'a RequestContext,
    target: &'a BrowseTarget<'a>,
    tree: FolderTree,
    metadata: EntryMetadata,
    preview: HighlightedImage,
    player: Option<MediaPlayer>,
    /// For the pages of a document.
    pager: Option<Pager>,
    /// What the viewers open.
    viewer_params: BrowseQuery,
    query: &'a SearchQuery,
    message: Option<MessageText>,
    /// The members that are listed, if there are any.
    contents: Option<Contents>,
    /// Whether the preview only repeats `contents`.
    is_listing: bool,
    original: Option<String>,
    surrogates: Vec<(&'static str, String)>,
    /// Why the original cannot be downloaded now.
    unavailable: Option<&'static str>,
    siblings: SiblingLinks,
}

/// An image with the search hits on it, in the coordinates of its Canvas.
struct HighlightedImage {
    image: HtmlImage,
    canvas: Size,
    highlights: Vec<Rect>,
}

struct MediaPlayer {
    is_video: bool,
    url: String,
}

struct SiblingLinks {
    previous: Option<String>,
    next: Option<String>,
    /// Such as "File 3 of 40".
    position: String,
    /// The page of the folder that lists this file.
    folder: String,
}

pub(super) async fn render(target: &BrowseTarget<'_>) -> Result<HttpResponse> {
    let BrowseTarget { context, view, record, links, params, .. } = target;
    let permit = view.permit(Arc::clone(record)).ok();
    let query = &SearchQuery::parse(params.search_text()).unwrap_or_default();
    let pages = permit
        .as_ref()
        .and_then(|it| it.record().derivative.pages)
        .map(|pages| pages.count as usize);
    let link = |page| params.with_page(page).url(&links.browse);
    let pager = pages.map(|count| Pager::new(params.page, count, 1, link)).transpose()?;
    let pager = pager.map(|(pager, _)| pager);

    let preview = match (&permit, pager.as_ref().and(params.page).and_then(NonZeroU32::new)) {
        (Some(permit), Some(page)) => page_image(target, permit, query, page).await?,
        _ => {
            let image = context.preview_image(view, record, Size::PAINTED);
            let highlights = match &permit {
                Some(permit) => context.archive.search.boxes_on_still(permit, query).await?,
                None => Vec::new(),
            };
            HighlightedImage { canvas: view.disclose(record).still().1, image, highlights }
        }
    };
    let summary = context.archive.texts.summary(&record.entry).await?;
    let contents = match record.entry.has_members() {
        true => Some(Contents::load(target).await?).filter(|contents| !contents.is_empty()),
        false => None,
    };
    let is_listing = contents.is_some() && summary.members == Some(MembersShown::Only);
    // A viewer opens the members of a listing, a document of several pages by itself, and any other
    // file among its neighbours.
    let viewer_params = match &pager {
        _ if is_listing => BrowseQuery::for_contents(&record.entry, 1),
        Some(pager) if pager.count > 1 || !preview.highlights.is_empty() => {
            params.with_page(pager.current)
        }
        _ => BrowseQuery::for_entry(&record.entry),
    };
    let (unavailable, message) = match &permit {
        Some(permit) => {
            (unavailable_notice(context, permit).await, MessageText::load(target, permit).await?)
        }
        None => (None, None),
    };
    let mut metadata = context.metadata(view, &record.entry);
    // A described date has its row already, and the file system's is among the details.
    let date = view.best_date(&record.entry, summary.date);
    let date =
        date.filter(|it| !matches!(it.source, DateSource::Description | DateSource::FileSystem));
    metadata.rows.extend(
        date.map(|it| context.metadata_row(Description::DATE, it.date.without_time().to_string())),
    );
    metadata.rows.extend(details(context, view.disclose(record)));
    context.render(&FilePage {
        context,
        target,
        tree: FolderTree::load(target).await?,
        metadata,
        preview,
        player: permit.as_ref().and_then(|permit| player(context, permit)),
        pager: pager.filter(|pager| pager.count > 1),
        viewer_params,
        query,
        message,
        contents,
        is_listing,
        original: permit
            .as_ref()
            .and_then(|permit| permit.check_original().ok())
            .map(|()| context.urls.original(&record.entry).path_and_query()),
        surrogates: permit.as_ref().map(|permit| surrogates(context, permit)).unwrap_or_default(),
        unavailable,
        siblings: sibling_links(target).await?,
    })
}

async fn unavailable_notice(context: &RequestContext, permit: &Permit) -> Option<&'static str> {
    if permit.check_original().is_err() {
        return Some(context.translate("original_withheld"));
    }
    Some(context.translate(match context.archive.originals.unavailability(permit).await? {
        Unavailability::SourceOut | Unavailability::StoreOut => "original_unreachable",
        Unavailability::Gone => "original_gone",
        Unavailability::Changed => "original_changed",
    }))
}

async fn page_image(
    target: &BrowseTarget<'_>,
    permit: &Permit,
    query: &SearchQuery,
    page: NonZeroU32,
) -> Result<HighlightedImage> {
    let archive = &target.context.archive;
    let canvas = archive.images.page_size(permit, page).await?;
    let canvas = canvas.ok_or_else(Error::not_found)?;
    let (hits, _) = archive.search.highlight_pages(permit, query, page.get()..=page.get()).await?;
    let image = ImageId::Page(permit.record().entry.id, page);
    let highlights = hits.into_iter().flat_map(|highlight| highlight.boxes).collect();
    Ok(HighlightedImage {
        image: target.context.image(image, canvas, Size::PAINTED),
        canvas,
        highlights,
    })
}

/// `None` unless a browser can play the file or its surrogate.
fn player(context: &RequestContext, permit: &Permit) -> Option<MediaPlayer> {
    let entry = &permit.record().entry;
    let derivative = &permit.record().derivative;
    let media = derivative.media.as_ref()?;
    let kind = if media.size.is_some() { SurrogateKind::Video } else { SurrogateKind::Sound };
    let url = match media.plays_as {
        Some(_) => context.urls.original(entry),
        None if derivative.surrogates.contains(&kind) => context.urls.surrogate(entry, kind),
        None => return None,
    };
    Some(MediaPlayer { is_video: media.size.is_some(), url: url.path_and_query() })
}

fn surrogates(context: &RequestContext, permit: &Permit) -> Vec<(&'static str, String)> {
    let entry = &permit.record().entry;
    let derivative = &permit.record().derivative;
    let surrogates = derivative.surrogates.iter().map(|&kind| {
        (
            context.translate(&format!("surrogate_{kind}")),
            context.urls.surrogate(entry, kind).path_and_query(),
        )
    });
    let copies = permit.view().offered_copies(entry.position).map(|copy| {
        let url = context.urls.original_by_id(copy.id, &copy.path);
        (context.translate(&format!("{}_copy", copy.purpose)), url.path_and_query())
    });
    surrogates.chain(copies).collect()
}

/// For a withheld file, only what a listing of its folder would show.
fn details(context: &RequestContext, disclosure: Disclosure<'_>) -> Vec<DetailRow> {
    let ListedFacts { path, size, modified, format, .. } = *disclosure.facts();
    let derivative = disclosure.shown().map(|record| &record.derivative);
    let digest = disclosure.digest();
    let modified = modified.and_then(|time| time.to_utc());
    let pixels = derivative.and_then(|derivative| match &derivative.media {
        Some(media) => media.size,
        None => derivative.native.then(|| derivative.still.size()),
    });
    let rows = [
        ("full_path", Some(path.to_string())),
        ("file_format", format.map(Format::title)),
        ("pronom_key", format.and_then(|format| format.puid.clone())),
        ("file_size", size.map(|bytes| context.locale.format_size(bytes))),
        (
            "page_count",
            derivative.and_then(|derivative| derivative.pages).map(|pages| pages.count.to_string()),
        ),
        (
            "duration",
            derivative
                .and_then(|derivative| derivative.media.as_ref())
                .map(|media| format_duration(media.seconds)),
        ),
        ("pixels", pixels.map(|size| format!("{} × {}", size.width, size.height))),
        ("last_modified", modified.map(|time| time.format("%F %T UTC").to_string())),
        ("sha256", digest.map(|digest| digest.to_string())),
    ];
    rows.into_iter()
        .filter_map(|(label_key, value)| Some(context.metadata_row(label_key, value?)))
        .collect()
}

async fn sibling_links(target: &BrowseTarget<'_>) -> Result<SiblingLinks> {
    let BrowseTarget { context, view, links, record, .. } = target;
    let position = record.entry.position;
    let parent = record.entry.parent.unwrap_or_default();
    let listing = context.archive.browse.list_folder(view, parent).await?;
    let index = listing.files.partition_point(|&sibling| sibling < position);
    let before = index.checked_sub(1).and_then(|index| listing.files.get(index)).copied();
    let after = listing.files.get(index + 1).copied();
    let positions: Vec<_> = [Some(parent), before, after].into_iter().flatten().collect();
    let records = context.archive.browse.listed_records(view, &positions).await?;
    let entry_at = |wanted| {
        records.iter().map(|record| &record.entry).find(|entry| Some(entry.position) == wanted)
    };
    let page = folder_page_of(listing.folders.len() + index);
    let folder = entry_at(Some(parent)).map(|parent| BrowseQuery::for_contents(parent, page));
    let values: [(_, &dyn std::fmt::Display); 2] =
        [("number", &(index + 1)), ("count", &listing.files.len())];
    Ok(SiblingLinks {
        previous: entry_at(before).map(|entry| links.entry(entry)),
        next: entry_at(after).map(|entry| links.entry(entry)),
        position: context.locale.fill("file_of", &values),
        folder: folder.unwrap_or_default().url(&links.browse),
    })
}
