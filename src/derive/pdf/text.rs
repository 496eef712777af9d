//! The text of a page, and where on the page each part of it lies.

use pdfium_render::prelude::PdfPageText;

use super::Page;

impl Page {
    pub fn text(&self) -> String {
        let mut text = String::new();
        if let Ok(page) = self.page.text() {
            each_character(&page, |_, character| text.push(character));
        }
        text
    }
}

/// Calls `take` with PDFium's number of each character that the stored text has, and its value.
fn each_character(page: &PdfPageText<'_>, mut take: impl FnMut(usize, char)) {
    let mut high_half = None;
    for (number, found) in page.chars().iter().enumerate() {
        let value = match (high_half.take(), found.unicode_value()) {
            (_, half @ 0xD800..0xDC00) => {
                high_half = Some(half);
                continue;
            }
            (Some(high), low @ 0xDC00..0xE000) => {
                0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00)
            }
            (_, value) => value,
        };
        // PDFium gives a hyphen at the end of a line as a control code. Without it the word is whole.
        let is_kept = |&c: &char| matches!(c, '\n' | '\t') || !(c.is_control() || c == '\u{FFFE}');
        if let Some(character) = char::from_u32(value).filter(is_kept) {
            take(number, character);
        }
    }
}
