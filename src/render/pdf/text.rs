//! The text of a page, and where on the page each part of it lies.

use std::ops::Range;

use pdfium_render::prelude::{PdfPageText, PdfRect, PdfRenderConfig};

use super::Page;
use crate::model::plan::Rect;

impl Page {
    pub fn text(&self) -> String {
        let mut text = String::new();
        if let Ok(page) = self.page.text() {
            each_character(&page, |_, character| text.push(character));
        }
        text
    }

    /// For each range of the bytes of [`Self::text`], one box for each line that it runs over.
    pub fn boxes(&self, ranges: &[Range<usize>]) -> Vec<Vec<Rect>> {
        let Ok(page) = self.page.text() else { return vec![Vec::new(); ranges.len()] };
        let (mut starts, mut length) = (Vec::new(), 0);
        each_character(&page, |number, character| {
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
                    Some(line) if is_next_to(line, &bounds) => *line = around(line, &bounds),
                    _ => lines.push(bounds),
                }
            }
            lines.iter().filter_map(|line| self.in_pixels(line)).collect()
        };
        ranges.iter().map(boxes_of).collect()
    }

    /// As displayed, after the page's rotation and cropping. `None` for what lies off the page.
    fn in_pixels(&self, bounds: &PdfRect) -> Option<Rect> {
        let (width, height) = (self.size.width as i32, self.size.height as i32);
        let view = PdfRenderConfig::new().set_fixed_size(width, height);
        let corner = |x, y| {
            let (x, y) = self.page.points_to_pixels(x, y, &view).ok()?;
            Some((x.clamp(0, width) as u32, y.clamp(0, height) as u32))
        };
        let (a, b) =
            (corner(bounds.left(), bounds.top())?, corner(bounds.right(), bounds.bottom())?);
        let (width, height) = (a.0.abs_diff(b.0), a.1.abs_diff(b.1));
        (width > 0 && height > 0).then_some(Rect {
            x: a.0.min(b.0),
            y: a.1.min(b.1),
            width,
            height,
        })
    }
}

/// Whether a character carries on a line: level with it, and no further off than a wide space.
fn is_next_to(line: &PdfRect, next: &PdfRect) -> bool {
    let both = around(line, next);
    let (tallest, gap) =
        (line.height().max(next.height()), both.width() - line.width() - next.width());
    both.height().value < 1.4 * tallest.value && gap.value < 2.0 * tallest.value
}

fn around(a: &PdfRect, b: &PdfRect) -> PdfRect {
    let (bottom, left) = (a.bottom().min(b.bottom()), a.left().min(b.left()));
    PdfRect::new(bottom, left, a.top().max(b.top()), a.right().max(b.right()))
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
