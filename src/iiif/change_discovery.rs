//! The activity stream of Change Discovery 1, level 2: what was published, changed and withdrawn,
//! oldest first.

use chrono::{DateTime, SecondsFormat, Utc};
use serde::Serialize;

use super::urls::{SiteUrl, UrlBuilder};
use crate::model::Reference;

pub const CONTEXT: &str = "http://iiif.io/api/discovery/1/context.json";

/// Activities on each page.
pub const PAGE_SIZE: u64 = 100;

#[derive(Debug, Serialize)]
struct ActivityLink<'a> {
    id: SiteUrl<'a>,
    r#type: &'static str,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ActivityStream<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    #[serde(flatten)]
    link: ActivityLink<'a>,
    total_items: u64,
    first: ActivityLink<'a>,
    last: ActivityLink<'a>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ActivityPage<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    #[serde(flatten)]
    link: ActivityLink<'a>,
    start_index: u64,
    part_of: ActivityLink<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    prev: Option<ActivityLink<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<ActivityLink<'a>>,
    ordered_items: PageItems<'a>,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
enum PageItems<'a> {
    Activities(Vec<Activity<'a>>),
    /// Until something is published. A stream must have a page, and a page must have an activity.
    Nothing([Refresh; 1]),
}

/// Says that everything available is listed after it.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
struct Refresh {
    r#type: &'static str,
    summary: &'static str,
    start_time: &'static str,
}

/// Dated before any harvest, so that no harvester takes it for news.
const NOTHING_PUBLISHED: Refresh = Refresh {
    r#type: "Refresh",
    summary: "Nothing has been published yet.",
    start_time: "1970-01-01T00:00:00Z",
};

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Activity<'a> {
    r#type: &'a str,
    object: ActivityLink<'a>,
    end_time: String,
}

impl<'a> ActivityStream<'a> {
    pub fn new(urls: &'a UrlBuilder, total: u64) -> Self {
        let first = page_link(urls, 0);
        let last = page_link(urls, last_page(total));
        Self { context: CONTEXT, link: stream_link(urls), total_items: total.max(1), first, last }
    }
}

impl<'a> ActivityPage<'a> {
    /// Pages are counted from 0. `None` past the last.
    pub fn new(
        urls: &'a UrlBuilder,
        number: u64,
        total: u64,
        activities: Vec<Activity<'a>>,
    ) -> Option<Self> {
        (number <= last_page(total)).then(|| Self {
            context: CONTEXT,
            link: page_link(urls, number),
            start_index: number * PAGE_SIZE,
            part_of: stream_link(urls),
            prev: number.checked_sub(1).map(|previous| page_link(urls, previous)),
            next: (number < last_page(total)).then(|| page_link(urls, number + 1)),
            ordered_items: match activities.is_empty() {
                true => PageItems::Nothing([NOTHING_PUBLISHED]),
                false => PageItems::Activities(activities),
            },
        })
    }
}

impl<'a> Activity<'a> {
    /// `kind` is `Create`, `Update` or `Delete`.
    pub fn new(
        urls: &'a UrlBuilder,
        kind: &'a str,
        reference: &'a Reference,
        time: DateTime<Utc>,
    ) -> Self {
        Self {
            r#type: kind,
            object: ActivityLink { id: urls.manifest(reference), r#type: "Manifest" },
            end_time: time.to_rfc3339_opts(SecondsFormat::Millis, true),
        }
    }
}

fn last_page(total: u64) -> u64 {
    total.saturating_sub(1) / PAGE_SIZE
}

fn stream_link(urls: &UrlBuilder) -> ActivityLink<'_> {
    ActivityLink { id: urls.activity(), r#type: "OrderedCollection" }
}

fn page_link(urls: &UrlBuilder, number: u64) -> ActivityLink<'_> {
    ActivityLink { id: urls.activity_page(number), r#type: "OrderedCollectionPage" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_link_to_their_neighbours_and_a_full_page_is_the_last() {
        let urls = UrlBuilder::new("http://example.org".parse().unwrap());
        let links = |number, total| {
            let page = ActivityPage::new(&urls, number, total, Vec::new())?;
            Some([page.prev, page.next].map(|link| link.map(|link| link.id.path_and_query())))
        };
        assert_eq!(links(0, PAGE_SIZE), Some([None, None]));
        assert_eq!(links(1, PAGE_SIZE), None);
        let both = ["/iiif/activity/0", "/iiif/activity/2"].map(|path| Some(path.to_owned()));
        assert_eq!(links(1, 2 * PAGE_SIZE + 1), Some(both));
    }
}
