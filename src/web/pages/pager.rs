//! Links from one page of a list, or of a document, to the others.

use std::ops::Range;

use crate::web::{Error, Result};

#[derive(Debug)]
pub struct Pager {
    pub current: u32,
    pub count: u32,
    pub previous: Option<String>,
    pub next: Option<String>,
    /// The first, the last and those near this one, with `None` for each gap.
    pub steps: Vec<Option<(u32, String)>>,
}

impl Pager {
    /// With the items on the `asked` page of `length`, of which a page has `size`. An empty list
    /// has one page.
    pub fn new(
        asked: Option<u32>,
        length: usize,
        size: usize,
        link: impl Fn(u32) -> String,
    ) -> Result<(Self, Range<usize>)> {
        let count = u32::try_from(length.div_ceil(size)).unwrap_or(u32::MAX).max(1);
        let current = Some(asked.unwrap_or(1)).filter(|page| (1..=count).contains(page));
        let current = current.ok_or_else(Error::not_found)?;
        let near = current.saturating_sub(2).max(1)..=current.saturating_add(2).min(count);
        let mut steps = Vec::new();
        let mut last = 0;
        for number in [1].into_iter().chain(near).chain([count]) {
            if number > last {
                steps.extend((number > last + 1).then_some(None));
                steps.push(Some((number, link(number))));
                last = number;
            }
        }
        let previous = (current > 1).then(|| link(current - 1));
        let next = (current < count).then(|| link(current + 1));
        let start = (current as usize - 1) * size;
        Ok((Self { current, count, previous, next, steps }, start..length.min(start + size)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(page: u32, length: usize) -> Option<(String, Range<usize>)> {
        let (pager, items) = Pager::new(Some(page), length, 10, |page| page.to_string()).ok()?;
        let steps = pager.steps.into_iter().map(|step| step.map_or("…".into(), |(_, link)| link));
        Some((steps.collect::<Vec<_>>().join(" "), items))
    }

    #[test]
    fn a_long_list_shows_its_ends_and_the_pages_nearby() {
        assert_eq!(shown(50, 995), Some(("1 … 48 49 50 51 52 … 100".into(), 490..500)));
        assert_eq!(shown(100, 995), Some(("1 … 98 99 100".into(), 990..995)));
        assert_eq!(shown(1, 0), Some(("1".into(), 0..0)));
        assert_eq!([shown(0, 5), shown(2, 10)], [None, None]);
    }
}
