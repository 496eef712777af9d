//! A page that shows the first rows and columns of a table.

use cosmic_text::{Align, Ellipsize};
use image::RgbImage;

use super::{
    fonts::Face,
    sheet::{HEIGHT, INK, RULE, Sheet, Style, TINT, WHITE, WIDTH},
};

const MARGIN: f32 = 28.0;
const ROOM: f32 = WIDTH - 2.0 * MARGIN;
const PADDING: f32 = 10.0;
const ROW: f32 = 44.0;
/// A column is not squeezed below this to make room for others.
const NARROWEST: f32 = 190.0;

pub fn table(lines: &[&str]) -> RgbImage {
    let fitting = ((HEIGHT - 2.0 * MARGIN) / ROW) as usize;
    let cell = |text: &str| text.trim().chars().take(160).collect();
    let cells = |line: &&str| line.split('\t').take(16).map(cell).collect();
    let rows: Vec<Vec<String>> = lines.iter().take(fitting).map(cells).collect();
    let widths = widths(&rows);

    let mut sheet = Sheet::new(WHITE);
    sheet.rectangle(MARGIN, MARGIN, ROOM, ROW, TINT);
    sheet.rectangle(MARGIN, MARGIN - 1.0, ROOM, 2.0, RULE);
    for (index, row) in rows.iter().enumerate() {
        let (mut x, y) = (MARGIN, MARGIN + index as f32 * ROW);
        let text_of = |column: usize| row.get(column).map_or("", String::as_str);
        let mut columns = widths.iter().copied().enumerate().peekable();
        while let Some((column, mut width)) = columns.next() {
            let text = text_of(column);
            let needed = style(index).measure(text) + 2.0 * PADDING;
            // As in a spreadsheet, a long text runs on into the empty cells beside it.
            while let Some((_, more)) =
                columns.next_if(|&(next, _)| needed > width && text_of(next).is_empty())
            {
                width += more;
            }
            // The end of a path says more than its folders do.
            let elide = if text.contains('/') { Ellipsize::Middle } else { Ellipsize::End };
            let side = if is_quantity(text) { Align::Right } else { Align::Left };
            let style = style(index).within(1, elide).aligned(side);
            sheet.write(&style.set(text, width - 2.0 * PADDING, ROW), x + PADDING, y + 7.0);
            sheet.rectangle(x.round() - 1.0, y, 2.0, ROW, RULE);
            x += width;
        }
        sheet.rectangle(MARGIN + ROOM - 1.0, y, 2.0, ROW, RULE);
        sheet.rectangle(MARGIN, y + ROW - 1.0, ROOM, 2.0, RULE);
    }
    sheet.finish()
}

/// A number, perhaps with a short unit after it.
fn is_quantity(text: &str) -> bool {
    let (number, unit) = text.split_once(' ').unwrap_or((text, ""));
    number.contains(|c: char| c.is_ascii_digit())
        && !number.contains(char::is_alphabetic)
        && (unit.len() <= 2 || unit.starts_with("byte"))
}

fn style(row: usize) -> Style {
    Style::new(if row == 0 { Face::Bold } else { Face::Sans }, 22.0, INK)
}

/// The widths of the columns that there is room for. Together they fill the page.
fn widths(rows: &[Vec<String>]) -> Vec<f32> {
    let mut natural: Vec<f32> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        natural.resize(natural.len().max(row.len()), 3.0 * PADDING);
        // A title, alone in its row, runs on and needs no column of its own width.
        if row.iter().filter(|text| !text.is_empty()).count() == 1 {
            continue;
        }
        for (width, text) in natural.iter_mut().zip(row) {
            *width = width.max(style(index).measure(text) + 2.0 * PADDING + 2.0);
        }
    }
    let total = |widths: &[f32], cap: f32| widths.iter().map(|width| width.min(cap)).sum::<f32>();
    while total(&natural, NARROWEST) > ROOM {
        natural.pop();
    }
    let mut cap = ROOM;
    while total(&natural, cap) > ROOM {
        cap -= 2.0;
    }
    let stretch = ROOM / total(&natural, cap);
    natural.iter().map(|width| width.min(cap) * stretch).collect()
}
