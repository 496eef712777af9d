//! A document's page sizes, page labels and bookmarks, read without loading any page.

use std::collections::HashSet;

use pdfium_render::prelude::{PdfBookmark, PdfiumLibraryBindingsAccessor};

use super::document::PdfDocument;
use crate::model::{Bookmark, Outline, OutlinePage, Size};

const MAX_DEPTH: usize = 16;
const MAX_BOOKMARKS: usize = 50_000;
const MAX_TITLE_CHARS: usize = 500;

impl PdfDocument {
    /// Covers at most `max_pages` pages.
    pub fn outline(&self, max_pages: u32) -> Outline {
        let count = self.page_count().min(max_pages);
        let describe_page = |number| OutlinePage {
            // A page that cannot be read keeps its place, so that the others keep their numbers.
            size: self.page_size(number).unwrap_or(Size::PAGE),
            label: self.label(number).filter(|label| !label.is_empty()),
        };
        let first = self.document.bookmarks().root();
        let bookmarks = read_bookmarks(first, count, MAX_DEPTH, &mut HashSet::new());
        Outline { pages: (0..count).map(describe_page).collect(), bookmarks }
    }

    /// Calls PDFium directly: the safe interface gives a label only with its page, and loading that
    /// takes as long as drawing it.
    fn label(&self, number: u32) -> Option<String> {
        let library = self.pdfium.bindings();
        let mut units = [0_u16; 128];
        let buffer = units.as_mut_ptr().cast();
        let capacity = size_of_val(&units) as _;
        let document = library.get_handle_from_document(&self.document);
        // SAFETY: the document is open, and PDFium writes no more than `capacity` bytes.
        let bytes = unsafe { library.FPDF_GetPageLabel(document, number as i32, buffer, capacity) };
        Some(clean_title(&String::from_utf16_lossy(units.get(..bytes as usize / 2)?)))
    }
}

/// Reads `next` and its siblings. `seen` breaks the cycles that a damaged outline can have.
fn read_bookmarks<'a>(
    mut next: Option<PdfBookmark<'a>>,
    pages: u32,
    depth: usize,
    seen: &mut HashSet<PdfBookmark<'a>>,
) -> Vec<Bookmark> {
    let mut bookmarks = Vec::new();
    while let Some(bookmark) = next
        && depth > 0
        && seen.len() < MAX_BOOKMARKS
        && seen.insert(bookmark.clone())
    {
        // An action that opens another file has a page number too, but it refers to that file.
        let is_local =
            bookmark.action().is_none_or(|action| action.as_local_destination_action().is_some());
        let index = bookmark
            .destination()
            .filter(|_| is_local)
            .and_then(|destination| destination.page_index().ok());
        let page = index.and_then(|index| u32::try_from(index).ok()).filter(|&index| index < pages);
        bookmarks.push(Bookmark {
            title: clean_title(&bookmark.title().unwrap_or_default()),
            page: page.map(|index| index + 1),
            children: read_bookmarks(bookmark.first_child(), pages, depth - 1, seen),
        });
        next = bookmark.next_sibling();
    }
    bookmarks
}

fn clean_title(text: &str) -> String {
    let spaced = text.chars().take(MAX_TITLE_CHARS).map(|c| if c.is_control() { ' ' } else { c });
    spaced.collect::<String>().trim().to_owned()
}
