//! Change Discovery 1, at level 2: what was published, changed and withdrawn, oldest first.

use chrono::{DateTime, SecondsFormat, Utc};
use serde::Serialize;

use super::{Address, Addresses};
use crate::model::Reference;

pub const CONTEXT: &str = "http://iiif.io/api/discovery/1/context.json";

/// How many activities a page holds.
pub const PAGE: u64 = 100;

#[derive(Debug, Serialize)]
struct Link<'a> {
    id: Address<'a>,
    r#type: &'static str,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Stream<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    #[serde(flatten)]
    own: Link<'a>,
    total_items: u64,
    first: Link<'a>,
    last: Link<'a>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Page<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    #[serde(flatten)]
    own: Link<'a>,
    start_index: u64,
    part_of: Link<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    prev: Option<Link<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<Link<'a>>,
    /// Empty only before anything is published: a stream must have a page, and a page this.
    ordered_items: Vec<Activity<'a>>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Activity<'a> {
    r#type: &'a str,
    object: Link<'a>,
    end_time: String,
}

impl<'a> Stream<'a> {
    pub fn new(addresses: &'a Addresses, total: u64) -> Self {
        let (first, last) = (page(addresses, 0), page(addresses, last_page(total)));
        Self { context: CONTEXT, own: stream(addresses), total_items: total, first, last }
    }
}

impl<'a> Page<'a> {
    /// Pages are counted from 0. `None` past the last.
    pub fn new(
        addresses: &'a Addresses,
        number: u64,
        total: u64,
        activities: Vec<Activity<'a>>,
    ) -> Option<Self> {
        (number <= last_page(total)).then(|| Self {
            context: CONTEXT,
            own: page(addresses, number),
            start_index: number * PAGE,
            part_of: stream(addresses),
            prev: number.checked_sub(1).map(|before| page(addresses, before)),
            next: (number < last_page(total)).then(|| page(addresses, number + 1)),
            ordered_items: activities,
        })
    }
}

impl<'a> Activity<'a> {
    /// `kind` is `Create`, `Update` or `Delete`.
    pub fn new(
        addresses: &'a Addresses,
        kind: &'a str,
        of: &'a Reference,
        at: DateTime<Utc>,
    ) -> Self {
        Self {
            r#type: kind,
            object: Link { id: addresses.manifest(of), r#type: "Manifest" },
            end_time: at.to_rfc3339_opts(SecondsFormat::Millis, true),
        }
    }
}

fn last_page(total: u64) -> u64 {
    total.saturating_sub(1) / PAGE
}

fn stream(addresses: &Addresses) -> Link<'_> {
    Link { id: addresses.activity(), r#type: "OrderedCollection" }
}

fn page(addresses: &Addresses, number: u64) -> Link<'_> {
    Link { id: addresses.activity_page(number), r#type: "OrderedCollectionPage" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_link_to_their_neighbours_and_a_full_page_is_the_last() {
        let site = Addresses::new("http://example.org".parse().unwrap());
        let links = |number, total| {
            let page = Page::new(&site, number, total, Vec::new())?;
            Some([page.prev, page.next].map(|link| link.map(|link| link.id.local())))
        };
        assert_eq!(links(0, PAGE), Some([None, None]));
        assert_eq!(links(1, PAGE), None);
        let both = ["/iiif/activity/0", "/iiif/activity/2"].map(|path| Some(path.to_owned()));
        assert_eq!(links(1, 2 * PAGE + 1), Some(both));
    }
}
