//! Links from one page of a list, or of a document, to the others.

use std::ops::Range;

use crate::web::{Error, Result};

/// Fills the last row of a grid of two to six columns.
pub(super) const FOLDER_PAGE_SIZE: usize = 60;

/// The page of a folder that lists its item at `index`. Folders come before files.
pub(super) fn folder_page_of(index: usize) -> u32 {
    (index / FOLDER_PAGE_SIZE + 1) as u32
}

#[derive(Debug)]
pub(super) struct Pager {
    /// The query parameter that holds the page's number.
    pub parameter: &'static str,
    pub current: u32,
    pub count: u32,
    pub previous: Option<String>,
    pub next: Option<String>,
    /// Numbered links to the first, last and nearby pages, with `None` for each gap.
    pub links: Vec<Option<(u32, String)>>,
}

impl Pager {
    /// Also returns the range of items on the `requested` page. An empty list has one page.
    pub fn new(
        requested: Option<u32>,
        length: usize,
        page_size: usize,
        link: impl Fn(u32) -> String,
    ) -> Result<(Self, Range<usize>)> {
        let count = u32::try_from(length.div_ceil(page_size)).unwrap_or(u32::MAX).max(1);
        let current = Some(requested.unwrap_or(1)).filter(|page| (1..=count).contains(page));
        let current = current.ok_or_else(Error::not_found)?;
        let nearby = current.saturating_sub(2).max(1)..=current.saturating_add(2).min(count);
        let mut links = Vec::new();
        let mut last = 0;
        for number in [1].into_iter().chain(nearby).chain([count]) {
            if number > last {
                links.extend((number > last + 1).then_some(None));
                links.push(Some((number, link(number))));
                last = number;
            }
        }
        let previous = (current > 1).then(|| link(current - 1));
        let next = (current < count).then(|| link(current + 1));
        let start = (current as usize - 1) * page_size;
        let pager = Self { parameter: "page", current, count, previous, next, links };
        Ok((pager, start..length.min(start + page_size)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page_links(page: u32, length: usize) -> Option<(String, Range<usize>)> {
        let (pager, items) = Pager::new(Some(page), length, 10, |page| page.to_string()).ok()?;
        let links = pager.links.into_iter().map(|link| link.map_or("…".into(), |(_, link)| link));
        Some((links.collect::<Vec<_>>().join(" "), items))
    }

    #[test]
    fn a_long_list_shows_its_ends_and_the_pages_nearby() {
        assert_eq!(page_links(50, 995), Some(("1 … 48 49 50 51 52 … 100".into(), 490..500)));
        assert_eq!(page_links(100, 995), Some(("1 … 98 99 100".into(), 990..995)));
        assert_eq!(page_links(1, 0), Some(("1".into(), 0..0)));
        assert_eq!([page_links(0, 5), page_links(2, 10)], [None, None]);
    }
}
