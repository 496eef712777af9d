//! Pages of running text: prose, fixed-width text and mail.

use cosmic_text::{Align, Ellipsize};
use image::RgbImage;

use super::{
    fonts::FontFace,
    surface::{
        BORDER_COLOUR, HEADER_COLOUR, HEIGHT, MUTED_COLOUR, Surface, TEXT_COLOUR, TextStyle, WHITE,
        WIDTH,
    },
};

const MARGIN: f32 = 64.0;
const COLUMN_WIDTH: f32 = WIDTH - 2.0 * MARGIN;

pub(super) fn prose(lines: &[&str]) -> RgbImage {
    let mut surface = Surface::new(WHITE);
    draw_body(&mut surface, lines, FontFace::Serif, MARGIN + 8.0);
    surface.into_image()
}

pub(super) fn code(lines: &[&str]) -> RgbImage {
    let margin = 44.0;
    let mut surface = Surface::new([250, 250, 248]);
    let column = WIDTH - 2.0 * margin;
    let lines: Vec<String> = lines.iter().map(|line| line.replace('\t', "    ")).collect();
    let widths = lines.iter().take(50).map(|line| line.chars().count());
    // The smallest size holds 80 columns; a longer line wraps.
    let columns = widths.filter(|&width| width <= 80).max().unwrap_or(0);
    let columns = columns.max(if lines.iter().any(|line| line.len() > 80) { 64 } else { 42 });
    let size = (column / (columns as f32 * 0.603) * 2.0).floor() / 2.0;
    let block = TextStyle::new(FontFace::Mono, size, TEXT_COLOUR).lay_out(
        &lines.join("\n"),
        column,
        HEIGHT - 104.0,
    );
    surface.draw_text(&block, margin, 52.0);
    surface.into_image()
}

pub(super) fn mail(lines: &[&str]) -> RgbImage {
    let end = lines.iter().position(|line| line.is_empty()).unwrap_or(lines.len());
    let fields = lines[..end].iter().filter_map(|line| line.split_once(": "));
    let (subject, fields): (Vec<_>, Vec<_>) = fields.partition(|&(name, _)| name == "Subject");

    let title = TextStyle::new(FontFace::Bold, 36.0, TEXT_COLOUR).max_lines(3, Ellipsize::End);
    let title = subject.first().map(|(_, subject)| title.lay_out(subject, COLUMN_WIDTH, HEIGHT));
    let label = TextStyle::new(FontFace::Sans, 24.0, MUTED_COLOUR);
    let value = TextStyle { colour: TEXT_COLOUR, ..label }
        .max_lines(2, Ellipsize::End)
        .aligned(Align::Left);
    let indent = fields.iter().map(|(name, _)| label.measure(name)).fold(0.0, f32::max);
    let indent = indent.min(200.0) + 20.0;
    let label = label.max_lines(1, Ellipsize::End);
    let rows = fields.iter().take(7).map(|(name, text)| {
        (label.lay_out(name, indent, HEIGHT), value.lay_out(text, COLUMN_WIDTH - indent, HEIGHT))
    });
    let rows: Vec<_> = rows.collect();

    let mut y = 52.0 + title.as_ref().map_or(0.0, |title| title.height() + 16.0);
    let bottom = y + rows.iter().map(|(_, value)| value.height() + 4.0).sum::<f32>() + 32.0;
    let mut surface = Surface::new(WHITE);
    surface.rectangle(0.0, 0.0, WIDTH, bottom, HEADER_COLOUR);
    surface.rectangle(0.0, bottom, WIDTH, 3.0, BORDER_COLOUR);
    if let Some(title) = &title {
        surface.draw_text(title, MARGIN, 52.0);
    }
    for (name, value) in &rows {
        surface.draw_text(name, MARGIN, y);
        y = surface.draw_text(value, MARGIN + indent, y) + 4.0;
    }
    draw_body(
        &mut surface,
        lines.get(end + 1..).unwrap_or_default(),
        FontFace::Sans,
        bottom + 44.0,
    );
    surface.into_image()
}

/// Uses the largest font that keeps the author's line breaks, and a larger one for a short note.
fn draw_body(surface: &mut Surface, lines: &[&str], face: FontFace, top: f32) {
    let text = lines.join("\n");
    let largest = if text.len() < 600 && lines.len() < 18 { 33.0 } else { 26.0 };
    let mut style = TextStyle::new(face, largest, TEXT_COLOUR);
    let is_short = |line: &&&str| line.chars().count() <= 82;
    let short_lines: Vec<&str> = lines.iter().take(45).filter(is_short).copied().collect();
    if short_lines.len() * 10 >= lines.len().min(45) * 9 {
        let fitted =
            (largest * (COLUMN_WIDTH - 4.0) / style.measure(&short_lines.join("\n"))).floor();
        // Where only a line or two would wrap, wrapping reads better than small type.
        let smallest = if short_lines.len() < 8 { 26.0 } else { 16.0 };
        style.size = fitted.clamp(smallest, largest);
    }
    surface.draw_text(&style.lay_out(&text, COLUMN_WIDTH, HEIGHT - MARGIN - top), MARGIN, top);
}
