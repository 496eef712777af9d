//! Draws the stills that are made from text: cards, notices and text pages. Each has the size
//! [`Size::PAGE`](crate::model::Size::PAGE) and is designed to be legible as a thumbnail. Reads no
//! originals, and knows nothing of renderers.

mod card;
pub(super) mod fonts;
mod surface;
mod table;
mod text;

pub use card::{card, notice};
pub use fonts::installed_families;
use image::RgbImage;

use crate::model::TextLayout;

/// Part of every cache key. Raise it when any of these pictures changes.
pub const VERSION: u32 = 1;

/// More text than any page has room for.
pub const EXCERPT_BYTES: usize = 8000;

/// Typesets the start of a text as a page.
pub fn page(layout: TextLayout, excerpt: &str) -> RgbImage {
    let excerpt = &excerpt[..excerpt.floor_char_boundary(EXCERPT_BYTES)];
    let lines = excerpt.lines().skip_while(|line| line.trim().is_empty());
    let lines: Vec<&str> = lines.map(str::trim_end).take(80).collect();
    match layout {
        TextLayout::Prose => text::prose(&lines),
        TextLayout::Code => text::code(&lines),
        TextLayout::Mail => text::mail(&lines),
        TextLayout::Table => table::table(&lines),
    }
}
