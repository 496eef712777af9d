//! Cards: for a file that has no preview, and notices for where there is no file to show.

use cosmic_text::{Align, Ellipsize};
use image::RgbImage;

use super::{
    fonts::FontFace,
    surface::{
        BORDER_COLOUR, HEIGHT, MUTED_COLOUR, Rgb8, Surface, TEXT_COLOUR, TextStyle, WHITE, WIDTH,
    },
};
use crate::model::{Notice, human_size};

const BACKGROUND: Rgb8 = [241, 239, 234];
const GREY: Rgb8 = [140, 146, 156];
const MARGIN: f32 = 64.0;
const COLUMN_WIDTH: f32 = WIDTH - 2.0 * MARGIN;
const CENTRE: f32 = WIDTH / 2.0;

/// Files of one format share a colour, so that a grid of cards is easy to scan.
const ACCENTS: [Rgb8; 6] =
    [[43, 87, 128], [38, 105, 98], [140, 72, 48], [98, 72, 128], [128, 56, 80], [84, 100, 48]];

pub fn card(name: &str, format: &str, size: u64) -> RgbImage {
    let accent = ACCENTS[format.bytes().map(usize::from).sum::<usize>() % ACCENTS.len()];
    let mut surface = Surface::new(BACKGROUND);
    surface.rectangle(0.0, 0.0, WIDTH, 20.0, accent);
    draw_file_icon(&mut surface, 120.0);
    if let Some(extension) = extension(name) {
        surface.rectangle(CENTRE - 165.0, 290.0, 330.0, 96.0, accent);
        let style = centred(FontFace::Bold, if extension.len() > 4 { 48.0 } else { 60.0 }, WHITE);
        let block = style.lay_out(&extension, 330.0, 96.0);
        surface.draw_text(&block, CENTRE - 165.0, 338.0 - block.height() / 2.0);
    }

    let name = name.replace(['\n', '\t', '\u{2028}', '\u{2029}'], " ");
    let font_size = if name.chars().count() > 36 { 44.0 } else { 56.0 };
    // Allow line breaks at these separators, or a name would be broken in the middle of a word.
    let name = name.replace('_', "_\u{200b}").replace('.', "\u{200b}.");
    let title = centred(FontFace::Bold, font_size, TEXT_COLOUR).max_lines(4, Ellipsize::Middle);
    let title = title.lay_out(&name, COLUMN_WIDTH, 320.0);
    surface.draw_text(&title, MARGIN, 690.0 - title.height() / 2.0);

    surface.rectangle(CENTRE - 60.0, 884.0, 120.0, 4.0, accent);
    let detail = centred(FontFace::Sans, 40.0, MUTED_COLOUR).max_lines(3, Ellipsize::End);
    let y = surface.draw_text(&detail.lay_out(format, COLUMN_WIDTH, 170.0), MARGIN, 920.0);
    surface.draw_text(&detail.lay_out(&human_size(size), COLUMN_WIDTH, 60.0), MARGIN, y + 10.0);
    surface.into_image()
}

pub fn notice(notice: Notice) -> RgbImage {
    let mut surface = Surface::new(BACKGROUND);
    let (heading, explanation) = match notice {
        Notice::EmptyFolder => {
            draw_folder_icon(&mut surface);
            ("Empty folder", "This folder was empty in the original arrangement.")
        }
        Notice::NoFiles => {
            draw_folder_icon(&mut surface);
            ("No files", "There are no files to show here.")
        }
        Notice::Advisory => {
            surface.circle(CENTRE, 430.0, 140.0, GREY);
            surface.circle(CENTRE, 362.0, 20.0, BACKGROUND);
            surface.rectangle(CENTRE - 16.0, 404.0, 32.0, 112.0, BACKGROUND);
            ("Content advisory", "Read and accept the notice to see this item.")
        }
        Notice::Restricted => {
            draw_padlock_icon(&mut surface);
            ("Restricted", "This item is available to readers who have signed in.")
        }
    };
    let y = surface.draw_text(
        &centred(FontFace::Bold, 64.0, TEXT_COLOUR).lay_out(heading, COLUMN_WIDTH, HEIGHT),
        MARGIN,
        650.0,
    );
    let explanation =
        centred(FontFace::Sans, 40.0, MUTED_COLOUR).lay_out(explanation, COLUMN_WIDTH, HEIGHT);
    surface.draw_text(&explanation, MARGIN, y + 24.0);
    surface.into_image()
}

fn centred(face: FontFace, size: f32, colour: Rgb8) -> TextStyle {
    TextStyle::new(face, size, colour).aligned(Align::Center)
}

fn extension(name: &str) -> Option<String> {
    let (stem, extension) = name.rsplit_once('.')?;
    let is_alphanumeric = extension.bytes().all(|byte| byte.is_ascii_alphanumeric());
    (is_alphanumeric && !stem.is_empty() && (1..=6).contains(&extension.len()))
        .then(|| extension.to_ascii_uppercase())
}

/// A sheet of paper with a folded corner.
fn draw_file_icon(surface: &mut Surface, top: f32) {
    for (inset, colour) in [(0.0, GREY), (5.0, WHITE)] {
        let (left, right) = (CENTRE - 135.0 + inset, CENTRE + 135.0 - inset);
        let (top, bottom) = (top + inset, top + 350.0 - inset);
        let fold = 84.0 - inset * 0.6;
        let corner = [(right - fold, top), (right, top + fold)];
        surface
            .polygon(&[(left, top), corner[0], corner[1], (right, bottom), (left, bottom)], colour);
        surface.polygon(&[corner[0], corner[1], (right - fold, top + fold)], BORDER_COLOUR);
    }
}

fn draw_folder_icon(surface: &mut Surface) {
    let (left, right) = (CENTRE - 170.0, CENTRE + 170.0);
    let tab = [(left, 310.0), (left + 120.0, 310.0), (left + 156.0, 350.0), (left, 350.0)];
    surface.polygon(&tab, GREY);
    surface.rectangle(left, 350.0, right - left, 220.0, GREY);
    surface.rectangle(left + 12.0, 386.0, right - left - 24.0, 172.0, BACKGROUND);
}

fn draw_padlock_icon(surface: &mut Surface) {
    for (radius, colour) in [(84.0, GREY), (54.0, BACKGROUND)] {
        surface.circle(CENTRE, 350.0, radius, colour);
        surface.rectangle(CENTRE - radius, 350.0, 2.0 * radius, 90.0, colour);
    }
    surface.rectangle(CENTRE - 120.0, 400.0, 240.0, 180.0, GREY);
    surface.circle(CENTRE, 472.0, 24.0, BACKGROUND);
    surface.rectangle(CENTRE - 9.0, 472.0, 18.0, 62.0, BACKGROUND);
}
