//! Paging of the staff pages' lists.

use crate::web::{Result, form::FormFields};

/// The `skip` parameter: how many items come before this page.
pub(super) fn requested_offset(query: &FormFields) -> Result<usize> {
    Ok(query.optional::<u32>("skip")?.unwrap_or(0) as usize)
}

/// The offset of the page after the one at `offset`, if there is one.
pub(super) fn next_offset(offset: usize, page_size: usize, total: usize) -> Option<usize> {
    Some(offset + page_size).filter(|&next| next < total)
}

/// For a list that was fetched with one item more than a page holds, to learn whether another page
/// follows. Drops that item and, if it was there, returns the last item of this page.
pub(super) fn truncate_to_page<T>(items: &mut Vec<T>, page_size: usize) -> Option<&T> {
    let has_more = items.len() > page_size;
    items.truncate(page_size);
    items.last().filter(|_| has_more)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_that_exactly_fills_a_page_has_no_next_page() {
        assert_eq!(truncate_to_page(&mut vec![1, 2], 2), None);
        assert_eq!(next_offset(2, 2, 4), None);
    }

    #[test]
    fn a_longer_list_continues_after_the_last_item_shown() {
        let mut items = vec![1, 2, 3];
        assert_eq!(truncate_to_page(&mut items, 2), Some(&2));
        assert_eq!(items, [1, 2]);
        assert_eq!(next_offset(2, 2, 5), Some(4));
    }
}
