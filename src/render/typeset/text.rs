//! Pages of running text: prose, fixed-width text and mail.

use cosmic_text::{Align, Ellipsize};
use image::RgbImage;

use super::{
    fonts::Face,
    sheet::{HEIGHT, INK, MUTED, RULE, Sheet, Style, TINT, WHITE, WIDTH},
};

const MARGIN: f32 = 64.0;
const COLUMN: f32 = WIDTH - 2.0 * MARGIN;

pub fn prose(lines: &[&str]) -> RgbImage {
    let mut sheet = Sheet::new(WHITE);
    body(&mut sheet, lines, Face::Serif, MARGIN + 8.0);
    sheet.finish()
}

pub fn code(lines: &[&str]) -> RgbImage {
    let (margin, mut sheet) = (44.0, Sheet::new([250, 250, 248]));
    let column = WIDTH - 2.0 * margin;
    let lines: Vec<String> = lines.iter().map(|line| line.replace('\t', "    ")).collect();
    let widths = lines.iter().take(50).map(|line| line.chars().count());
    // The smallest size holds 80 columns; a longer line wraps.
    let columns = widths.filter(|&width| width <= 80).max().unwrap_or(0);
    let columns = columns.max(if lines.iter().any(|line| line.len() > 80) { 64 } else { 42 });
    let size = (column / (columns as f32 * 0.603) * 2.0).floor() / 2.0;
    let block = Style::new(Face::Mono, size, INK).set(&lines.join("\n"), column, HEIGHT - 104.0);
    sheet.write(&block, margin, 52.0);
    sheet.finish()
}

pub fn mail(lines: &[&str]) -> RgbImage {
    let end = lines.iter().position(|line| line.is_empty()).unwrap_or(lines.len());
    let fields = lines[..end].iter().filter_map(|line| line.split_once(": "));
    let (subject, fields): (Vec<_>, Vec<_>) = fields.partition(|&(name, _)| name == "Subject");

    let title = Style::new(Face::Bold, 36.0, INK).within(3, Ellipsize::End);
    let title = subject.first().map(|(_, subject)| title.set(subject, COLUMN, HEIGHT));
    let label = Style::new(Face::Sans, 24.0, MUTED);
    let value = Style { colour: INK, ..label }.within(2, Ellipsize::End).aligned(Align::Left);
    let indent = fields.iter().map(|(name, _)| label.measure(name)).fold(0.0, f32::max);
    let indent = indent.min(200.0) + 20.0;
    let label = label.within(1, Ellipsize::End);
    let rows = fields.iter().take(7).map(|(name, text)| {
        (label.set(name, indent, HEIGHT), value.set(text, COLUMN - indent, HEIGHT))
    });
    let rows: Vec<_> = rows.collect();

    let mut y = 52.0 + title.as_ref().map_or(0.0, |title| title.height() + 16.0);
    let bottom = y + rows.iter().map(|(_, value)| value.height() + 4.0).sum::<f32>() + 32.0;
    let mut sheet = Sheet::new(WHITE);
    sheet.rectangle(0.0, 0.0, WIDTH, bottom, TINT);
    sheet.rectangle(0.0, bottom, WIDTH, 3.0, RULE);
    if let Some(title) = &title {
        sheet.write(title, MARGIN, 52.0);
    }
    for (name, value) in &rows {
        sheet.write(name, MARGIN, y);
        y = sheet.write(value, MARGIN + indent, y) + 4.0;
    }
    body(&mut sheet, lines.get(end + 1..).unwrap_or_default(), Face::Sans, bottom + 44.0);
    sheet.finish()
}

/// Sets text as large as keeps its author's line breaks, and a short note larger than a long one.
fn body(sheet: &mut Sheet, lines: &[&str], face: Face, top: f32) {
    let text = lines.join("\n");
    let largest = if text.len() < 600 && lines.len() < 18 { 33.0 } else { 26.0 };
    let mut style = Style::new(face, largest, INK);
    let short = |line: &&&str| line.chars().count() <= 82;
    let typed: Vec<&str> = lines.iter().take(45).filter(short).copied().collect();
    if typed.len() * 10 >= lines.len().min(45) * 9 {
        let fitted = (largest * (COLUMN - 4.0) / style.measure(&typed.join("\n"))).floor();
        // Where only a line or two would wrap, wrapping reads better than small type.
        let smallest = if typed.len() < 8 { 26.0 } else { 16.0 };
        style.size = fitted.clamp(smallest, largest);
    }
    sheet.write(&style.set(&text, COLUMN, HEIGHT - MARGIN - top), MARGIN, top);
}
