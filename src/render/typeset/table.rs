//! A page that shows the first rows and columns of a table.

use cosmic_text::{Align, Ellipsize};
use image::RgbImage;

use super::{
    fonts::FontFace,
    surface::{
        BORDER_COLOUR, HEADER_COLOUR, HEIGHT, Surface, TEXT_COLOUR, TextStyle, WHITE, WIDTH,
    },
};

const MARGIN: f32 = 28.0;
const TABLE_WIDTH: f32 = WIDTH - 2.0 * MARGIN;
const PADDING: f32 = 10.0;
const ROW_HEIGHT: f32 = 44.0;
/// A column is not squeezed below this to make room for others.
const MIN_COLUMN_WIDTH: f32 = 190.0;

pub(super) fn table(lines: &[&str]) -> RgbImage {
    let max_rows = ((HEIGHT - 2.0 * MARGIN) / ROW_HEIGHT) as usize;
    let cell = |text: &str| text.trim().chars().take(160).collect();
    let cells = |line: &&str| line.split('\t').take(16).map(cell).collect();
    let rows: Vec<Vec<String>> = lines.iter().take(max_rows).map(cells).collect();
    let widths = widths(&rows);

    let mut surface = Surface::new(WHITE);
    surface.rectangle(MARGIN, MARGIN, TABLE_WIDTH, ROW_HEIGHT, HEADER_COLOUR);
    surface.rectangle(MARGIN, MARGIN - 1.0, TABLE_WIDTH, 2.0, BORDER_COLOUR);
    for (index, row) in rows.iter().enumerate() {
        let mut x = MARGIN;
        let y = MARGIN + index as f32 * ROW_HEIGHT;
        let text_of = |column: usize| row.get(column).map_or("", String::as_str);
        let mut columns = widths.iter().copied().enumerate().peekable();
        while let Some((column, mut width)) = columns.next() {
            let text = text_of(column);
            let needed = style(index).measure(text) + 2.0 * PADDING;
            // As in a spreadsheet, long text overflows into the empty cells beside it.
            while let Some((_, extra)) =
                columns.next_if(|&(next, _)| needed > width && text_of(next).is_empty())
            {
                width += extra;
            }
            // The end of a path says more than its folders do.
            let ellipsize = if text.contains('/') { Ellipsize::Middle } else { Ellipsize::End };
            let align = if is_quantity(text) { Align::Right } else { Align::Left };
            let style = style(index).max_lines(1, ellipsize).aligned(align);
            surface.draw_text(
                &style.lay_out(text, width - 2.0 * PADDING, ROW_HEIGHT),
                x + PADDING,
                y + 7.0,
            );
            surface.rectangle(x.round() - 1.0, y, 2.0, ROW_HEIGHT, BORDER_COLOUR);
            x += width;
        }
        surface.rectangle(MARGIN + TABLE_WIDTH - 1.0, y, 2.0, ROW_HEIGHT, BORDER_COLOUR);
        surface.rectangle(MARGIN, y + ROW_HEIGHT - 1.0, TABLE_WIDTH, 2.0, BORDER_COLOUR);
    }
    surface.into_image()
}

/// A number, perhaps with a short unit after it.
fn is_quantity(text: &str) -> bool {
    let (number, unit) = text.split_once(' ').unwrap_or((text, ""));
    number.contains(|c: char| c.is_ascii_digit())
        && !number.contains(char::is_alphabetic)
        && (unit.len() <= 2 || unit.starts_with("byte"))
}

fn style(row: usize) -> TextStyle {
    TextStyle::new(if row == 0 { FontFace::Bold } else { FontFace::Sans }, 22.0, TEXT_COLOUR)
}

/// The widths of the columns that fit. Together they fill the page.
fn widths(rows: &[Vec<String>]) -> Vec<f32> {
    let mut natural: Vec<f32> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        natural.resize(natural.len().max(row.len()), 3.0 * PADDING);
        // A title that is alone in its row overflows, and does not widen its column.
        if row.iter().filter(|text| !text.is_empty()).count() == 1 {
            continue;
        }
        for (width, text) in natural.iter_mut().zip(row) {
            *width = width.max(style(index).measure(text) + 2.0 * PADDING + 2.0);
        }
    }
    let total = |widths: &[f32], cap: f32| widths.iter().map(|width| width.min(cap)).sum::<f32>();
    while total(&natural, MIN_COLUMN_WIDTH) > TABLE_WIDTH {
        natural.pop();
    }
    let mut cap = TABLE_WIDTH;
    while total(&natural, cap) > TABLE_WIDTH {
        cap -= 2.0;
    }
    let stretch = TABLE_WIDTH / total(&natural, cap);
    natural.iter().map(|width| width.min(cap) * stretch).collect()
}
