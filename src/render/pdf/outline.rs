//! A document's page sizes, page labels and bookmarks, read without the content of any page.

use std::collections::HashSet;

use pdfium_render::prelude::{PdfBookmark, PdfiumLibraryBindingsAccessor};

use super::Document;
use crate::model::{
    Size,
    plan::{Bookmark, Leaf, Outline},
};

const DEEPEST: usize = 16;
const MOST_BOOKMARKS: usize = 50_000;
const LONGEST_TITLE: usize = 500;

impl Document {
    /// Of at most `most` pages.
    pub fn outline(&self, most: u32) -> Outline {
        let count = self.page_count().min(most);
        let leaf = |number| Leaf {
            // A page that cannot be read keeps its place, so that the others keep their numbers.
            size: self.page_size(number).unwrap_or(Size::PAGE),
            label: self.label(number).filter(|label| !label.is_empty()),
        };
        let first = self.document.bookmarks().root();
        let bookmarks = siblings(first, count, DEEPEST, &mut HashSet::new());
        Outline { pages: (0..count).map(leaf).collect(), bookmarks }
    }

    /// The safe interface gives a label only with its page, which takes as long as drawing it.
    fn label(&self, number: u32) -> Option<String> {
        let library = self.pdfium.bindings();
        let mut units = [0_u16; 128];
        let (into, room) = (units.as_mut_ptr().cast(), size_of_val(&units) as _);
        let document = library.get_handle_from_document(&self.document);
        // SAFETY: the document is open, and PDFium writes no more than `room` bytes.
        let bytes = unsafe { library.FPDF_GetPageLabel(document, number as i32, into, room) };
        Some(tidy(&String::from_utf16_lossy(units.get(..bytes as usize / 2)?)))
    }
}

/// `seen` ends the loops that a damaged outline can have.
fn siblings<'a>(
    mut next: Option<PdfBookmark<'a>>,
    pages: u32,
    depth: usize,
    seen: &mut HashSet<PdfBookmark<'a>>,
) -> Vec<Bookmark> {
    let mut found = Vec::new();
    while let Some(mark) = next
        && depth > 0
        && seen.len() < MOST_BOOKMARKS
        && seen.insert(mark.clone())
    {
        // An action that opens another file has a page number too, but not one of ours.
        let is_ours =
            mark.action().is_none_or(|action| action.as_local_destination_action().is_some());
        let index = mark.destination().filter(|_| is_ours).and_then(|to| to.page_index().ok());
        let page = index.and_then(|index| u32::try_from(index).ok()).filter(|&index| index < pages);
        found.push(Bookmark {
            title: tidy(&mark.title().unwrap_or_default()),
            page: page.map(|index| index + 1),
            children: siblings(mark.first_child(), pages, depth - 1, seen),
        });
        next = mark.next_sibling();
    }
    found
}

fn tidy(text: &str) -> String {
    let spaced = text.chars().take(LONGEST_TITLE).map(|c| if c.is_control() { ' ' } else { c });
    spaced.collect::<String>().trim().to_owned()
}
