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
    for (index, row) in rows.iter().enumerate() {
        let (mut x, y) = (MARGIN, MARGIN + index as f32 * ROW);
        for (text, width) in row.iter().zip(&widths) {
            let numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == '-')
                && text.chars().filter(|c| c.is_alphabetic()).count() <= 2;
            // The end of a path says more than its folders do.
            let elide = if text.contains('/') { Ellipsize::Middle } else { Ellipsize::End };
            let style = style(index).within(1, elide);
            let style = style.aligned(if numeric { Align::Right } else { Align::Left });
            sheet.write(&style.set(text, width - 2.0 * PADDING, ROW), x + PADDING, y + 7.0);
            x += width;
        }
        sheet.rectangle(MARGIN, y + ROW - 1.0, ROOM, 2.0, RULE);
    }
    let (mut x, height) = (MARGIN, rows.len() as f32 * ROW);
    sheet.rectangle(MARGIN, MARGIN - 1.0, ROOM, 2.0, RULE);
    for width in [0.0].iter().chain(&widths) {
        x += width;
        sheet.rectangle(x.round() - 1.0, MARGIN, 2.0, height, RULE);
    }
    sheet.finish()
}

fn style(row: usize) -> Style {
    Style::new(if row == 0 { Face::Bold } else { Face::Sans }, 22.0, INK)
}

/// The widths of the columns that there is room for. Together they fill the page.
fn widths(rows: &[Vec<String>]) -> Vec<f32> {
    let mut natural: Vec<f32> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        natural.resize(natural.len().max(row.len()), 3.0 * PADDING);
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
