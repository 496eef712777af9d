//! Cards: for a file that has no preview, and for a place where there is no file to show.

use cosmic_text::{Align, Ellipsize};
use image::RgbImage;

use super::{
    fonts::Face,
    sheet::{Colour, HEIGHT, INK, MUTED, RULE, Sheet, Style, WHITE, WIDTH},
};
use crate::model::{Notice, human_size};

const GROUND: Colour = [241, 239, 234];
const GREY: Colour = [140, 146, 156];
const MARGIN: f32 = 64.0;
const COLUMN: f32 = WIDTH - 2.0 * MARGIN;
const CENTRE: f32 = WIDTH / 2.0;

/// Files of one format share a colour, so that a grid of cards can be read at a glance.
const ACCENTS: [Colour; 6] =
    [[43, 87, 128], [38, 105, 98], [140, 72, 48], [98, 72, 128], [128, 56, 80], [84, 100, 48]];

pub fn card(name: &str, format: &str, size: u64) -> RgbImage {
    let accent = ACCENTS[format.bytes().map(usize::from).sum::<usize>() % ACCENTS.len()];
    let mut sheet = Sheet::new(GROUND);
    sheet.rectangle(0.0, 0.0, WIDTH, 20.0, accent);
    leaf(&mut sheet, 120.0);
    if let Some(extension) = extension(name) {
        sheet.rectangle(CENTRE - 165.0, 290.0, 330.0, 96.0, accent);
        let style = centred(Face::Bold, if extension.len() > 4 { 48.0 } else { 60.0 }, WHITE);
        let block = style.set(&extension, 330.0, 96.0);
        sheet.write(&block, CENTRE - 165.0, 338.0 - block.height() / 2.0);
    }

    let name = name.replace(['\n', '\t', '\u{2028}', '\u{2029}'], " ");
    let type_size = if name.chars().count() > 36 { 44.0 } else { 56.0 };
    // Names join their words with these, and would otherwise be broken in the middle of one.
    let name = name.replace('_', "_\u{200b}").replace('.', "\u{200b}.");
    let title = centred(Face::Bold, type_size, INK).within(4, Ellipsize::Middle);
    let title = title.set(&name, COLUMN, 320.0);
    sheet.write(&title, MARGIN, 690.0 - title.height() / 2.0);

    sheet.rectangle(CENTRE - 60.0, 884.0, 120.0, 4.0, accent);
    let detail = centred(Face::Sans, 40.0, MUTED).within(3, Ellipsize::End);
    let y = sheet.write(&detail.set(format, COLUMN, 170.0), MARGIN, 920.0);
    sheet.write(&detail.set(&human_size(size), COLUMN, 60.0), MARGIN, y + 10.0);
    sheet.finish()
}

pub fn notice(notice: Notice) -> RgbImage {
    let mut sheet = Sheet::new(GROUND);
    let (heading, explanation) = match notice {
        Notice::EmptyFolder => {
            folder(&mut sheet);
            ("Empty folder", "This folder was empty in the original arrangement.")
        }
        Notice::NoFiles => {
            folder(&mut sheet);
            ("No files", "There are no files to show here.")
        }
        Notice::Advisory => {
            sheet.disc(CENTRE, 430.0, 140.0, GREY);
            sheet.disc(CENTRE, 362.0, 20.0, GROUND);
            sheet.rectangle(CENTRE - 16.0, 404.0, 32.0, 112.0, GROUND);
            ("Content advisory", "Read and accept the notice to see this item.")
        }
        Notice::Restricted => {
            padlock(&mut sheet);
            ("Restricted", "This item is available to readers who have signed in.")
        }
    };
    let y =
        sheet.write(&centred(Face::Bold, 64.0, INK).set(heading, COLUMN, HEIGHT), MARGIN, 650.0);
    let explanation = centred(Face::Sans, 40.0, MUTED).set(explanation, COLUMN, HEIGHT);
    sheet.write(&explanation, MARGIN, y + 24.0);
    sheet.finish()
}

fn centred(face: Face, size: f32, colour: Colour) -> Style {
    Style::new(face, size, colour).aligned(Align::Center)
}

fn extension(name: &str) -> Option<String> {
    let (stem, extension) = name.rsplit_once('.')?;
    let plain = extension.bytes().all(|byte| byte.is_ascii_alphanumeric());
    (plain && !stem.is_empty() && (1..=6).contains(&extension.len()))
        .then(|| extension.to_ascii_uppercase())
}

/// A leaf of paper with a folded corner.
fn leaf(sheet: &mut Sheet, top: f32) {
    for (inset, colour) in [(0.0, GREY), (5.0, WHITE)] {
        let (left, right) = (CENTRE - 135.0 + inset, CENTRE + 135.0 - inset);
        let (top, bottom, fold) = (top + inset, top + 350.0 - inset, 84.0 - inset * 0.6);
        let corner = [(right - fold, top), (right, top + fold)];
        sheet
            .polygon(&[(left, top), corner[0], corner[1], (right, bottom), (left, bottom)], colour);
        sheet.polygon(&[corner[0], corner[1], (right - fold, top + fold)], RULE);
    }
}

fn folder(sheet: &mut Sheet) {
    let (left, right) = (CENTRE - 170.0, CENTRE + 170.0);
    let tab = [(left, 310.0), (left + 120.0, 310.0), (left + 156.0, 350.0), (left, 350.0)];
    sheet.polygon(&tab, GREY);
    sheet.rectangle(left, 350.0, right - left, 220.0, GREY);
    sheet.rectangle(left + 12.0, 386.0, right - left - 24.0, 172.0, GROUND);
}

fn padlock(sheet: &mut Sheet) {
    for (radius, colour) in [(84.0, GREY), (54.0, GROUND)] {
        sheet.disc(CENTRE, 350.0, radius, colour);
        sheet.rectangle(CENTRE - radius, 350.0, 2.0 * radius, 90.0, colour);
    }
    sheet.rectangle(CENTRE - 120.0, 400.0, 240.0, 180.0, GREY);
    sheet.disc(CENTRE, 472.0, 24.0, GROUND);
    sheet.rectangle(CENTRE - 9.0, 472.0, 18.0, 62.0, GROUND);
}
