//! The text of a page, and the position of each piece of it.

use std::ops::Range;

use pdfium_render::prelude::{PdfPageText, PdfRect, PdfRenderConfig};

use super::page::PdfPage;
use crate::model::Rect;

impl PdfPage {
    pub fn text(&self) -> String {
        let mut text = String::new();
        if let Ok(page) = self.page.text() {
            for_each_character(&page, |_, character| text.push(character));
        }
        text
    }

    /// For each byte range of [`Self::text`], one box per line that it spans.
    pub fn boxes(&self, ranges: &[Range<usize>]) -> Vec<Vec<Rect>> {
        let Ok(page) = self.page.text() else { return vec![Vec::new(); ranges.len()] };
        let mut starts = Vec::new();
        let mut length = 0;
        for_each_character(&page, |number, character| {
            if !character.is_whitespace() {
                starts.push((length, number));
            }
            length += character.len_utf8();
        });
        let characters = page.chars();
        let boxes_of = |range: &Range<usize>| {
            let first = starts.partition_point(|&(start, _)| start < range.start);
            let inside = starts[first..].iter().take_while(|(start, _)| *start < range.end);
            let bounds = inside.filter_map(|&(_, n)| characters.get(n).ok()?.loose_bounds().ok());
            let mut lines: Vec<PdfRect> = Vec::new();
            for bounds in bounds {
                match lines.last_mut() {
                    Some(line) if continues_line(line, &bounds) => *line = union(line, &bounds),
                    _ => lines.push(bounds),
                }
            }
            lines.iter().filter_map(|line| self.to_pixels(line)).collect()
        };
        ranges.iter().map(boxes_of).collect()
    }

    /// In displayed pixels, after the page's rotation and cropping. `None` if it lies off the page.
    fn to_pixels(&self, bounds: &PdfRect) -> Option<Rect> {
        let (width, height) = (self.size.width as i32, self.size.height as i32);
        let config = PdfRenderConfig::new().set_fixed_size(width, height);
        let corner = |x, y| {
            let (x, y) = self.page.points_to_pixels(x, y, &config).ok()?;
            Some((x.clamp(0, width) as u32, y.clamp(0, height) as u32))
        };
        let a = corner(bounds.left(), bounds.top())?;
        let b = corner(bounds.right(), bounds.bottom())?;
        let (width, height) = (a.0.abs_diff(b.0), a.1.abs_diff(b.1));
        (width > 0 && height > 0).then_some(Rect {
            x: a.0.min(b.0),
            y: a.1.min(b.1),
            width,
            height,
        })
    }
}

/// Whether a character continues a line: level with it, and at most a wide space away.
fn continues_line(line: &PdfRect, next: &PdfRect) -> bool {
    let combined = union(line, next);
    let tallest = line.height().max(next.height());
    let gap = combined.width() - line.width() - next.width();
    combined.height().value < 1.4 * tallest.value && gap.value < 2.0 * tallest.value
}

fn union(a: &PdfRect, b: &PdfRect) -> PdfRect {
    let (bottom, left) = (a.bottom().min(b.bottom()), a.left().min(b.left()));
    PdfRect::new(bottom, left, a.top().max(b.top()), a.right().max(b.right()))
}

/// Calls `visit` with PDFium's index and the value of each character that goes into the stored
/// text.
fn for_each_character(page: &PdfPageText<'_>, mut visit: impl FnMut(usize, char)) {
    let mut high_surrogate = None;
    for (number, character) in page.chars().iter().enumerate() {
        let value = match (high_surrogate.take(), character.unicode_value()) {
            (_, high @ 0xD800..0xDC00) => {
                high_surrogate = Some(high);
                continue;
            }
            (Some(high), low @ 0xDC00..0xE000) => {
                0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00)
            }
            (_, value) => value,
        };
        // PDFium reports an end-of-line hyphen as a control code. Dropping it rejoins the word.
        let is_kept = |&c: &char| matches!(c, '\n' | '\t') || !(c.is_control() || c == '\u{FFFE}');
        if let Some(character) = char::from_u32(value).filter(is_kept) {
            visit(number, character);
        }
    }
}
