//! One renderer for each family of formats, and the choice between them.

mod autocad;
mod bitmap;
mod book;
mod camera_raw;
mod container;
mod database;
mod dbase;
mod disk;
mod djvu;
mod drawing;
mod font;
mod legacy;
mod mail;
mod media;
mod office;
mod package;
pub mod pdf;
pub mod picture;
mod postscript;
mod svg;
mod table;
mod text;
mod unlisted;
mod web_page;
mod xmp;
mod xps;

mod compound;
mod family;
mod listing;
mod markup;
mod original;
mod program;
mod rtf;
mod sketch;
mod written;

use std::cell::RefCell;

pub use office::host::main as office_host;

use super::renderer::Renderer;
use crate::model::{Format, Recipe};

/// The first that reads a format gets it, so the particular come before the general.
static ALL: &[&dyn Renderer] = &[
    &camera_raw::CameraRaw,
    &picture::Picture,
    &pdf::Pdf,
    &table::Table,
    &svg::Svg,
    &drawing::Drawing,
    &bitmap::Bitmap,
    &postscript::PostScript,
    &djvu::Djvu,
    &xps::Xps,
    &autocad::AutoCad,
    &font::Font,
    &media::Recording,
    &web_page::WebPage,
    &mail::OutlookStore,
    &mail::Mail,
    &book::Book,
    &legacy::Legacy,
    &office::Office,
    &database::Database,
    &dbase::Dbase,
    &xmp::InDesign,
    &package::Package,
    &disk::Disk,
    &container::Container,
    &text::Code,
    &text::Prose,
    &unlisted::Unlisted,
];

pub fn for_format(format: &Format) -> Option<&'static dyn Renderer> {
    thread_local! {
        /// Going through every pattern costs more than reading a small file.
        static LAST: RefCell<Option<(Format, Option<&'static dyn Renderer>)>> = const { RefCell::new(None) };
    }
    LAST.with_borrow_mut(|last| {
        last.take_if(|(known, _)| known != format);
        let choose = || ALL.iter().copied().find(|renderer| renderer.reads(format));
        last.get_or_insert_with(|| (format.clone(), choose())).1
    })
}

pub fn by_recipe(recipe: &Recipe) -> Option<&'static dyn Renderer> {
    ALL.iter().copied().find(|renderer| renderer.recipe() == *recipe)
}

/// The same cases on every run.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1986);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
