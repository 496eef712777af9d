//! One renderer for each family of formats, and the registry that chooses among them. What several
//! of them need is in `preview` and `parse`; none of them knows the registry.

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
mod fallback;
mod font;
mod indesign;
mod legacy;
mod listing;
pub(crate) mod macintosh;
mod mail;
mod media;
mod members_only;
mod office;
mod package;
pub(crate) mod pdf;
pub(crate) mod picture;
mod postscript;
mod rich_text_bundle;
mod svg;
mod table;
mod text;
mod web_page;
mod xps;

use std::cell::RefCell;

pub(crate) use rich_text_bundle::MIME as BUNDLE_MIME;

use super::{mail::inspector::Members, renderer::Renderer};
use crate::model::{Format, Recipe};

/// The first renderer that reads a format gets it, so specific ones come before general ones.
pub(crate) static REGISTRY: &[&dyn Renderer] = &[
    &macintosh::MacintoshRenderer { renderer_for: for_format },
    &camera_raw::CameraRawRenderer,
    &picture::PictureRenderer,
    &pdf::PdfRenderer,
    &table::TableRenderer,
    &svg::SvgRenderer,
    &drawing::DrawingRenderer,
    &bitmap::BitmapRenderer,
    &postscript::PostScriptRenderer,
    &djvu::DjvuRenderer,
    &xps::XpsRenderer,
    &autocad::AutoCadRenderer,
    &font::FontRenderer,
    &media::MediaRenderer,
    &web_page::WebPageRenderer,
    &mail::PstRenderer(Members::Listed),
    &mail::MailRenderer(Members::Listed),
    &book::BookRenderer,
    &legacy::LegacyRenderer,
    &rich_text_bundle::BundleRenderer,
    &office::OfficeRenderer,
    &database::DatabaseRenderer,
    &dbase::DbaseRenderer,
    &indesign::InDesignRenderer,
    &package::PackageRenderer,
    &disk::DiskRenderer,
    &container::ContainerRenderer,
    &text::CodeRenderer,
    &text::ProseRenderer,
    &fallback::FallbackRenderer,
];

pub(crate) fn for_format(format: &Format) -> Option<&'static dyn Renderer> {
    thread_local! {
        /// Caches the last choice: matching every pattern costs more than reading a small file.
        static LAST: RefCell<Option<(Format, Option<&'static dyn Renderer>)>> =
            const { RefCell::new(None) };
    }
    LAST.with_borrow_mut(|last| {
        last.take_if(|(cached, _)| cached != format);
        let choose = || REGISTRY.iter().copied().find(|renderer| renderer.reads(format));
        last.get_or_insert_with(|| (format.clone(), choose())).1
    })
}

fn all() -> impl Iterator<Item = &'static dyn Renderer> {
    REGISTRY.iter().flat_map(|&renderer| [Some(renderer), renderer.when_unpacked()]).flatten()
}

/// The recipes of this release.
pub(crate) fn recipes() -> Vec<Recipe> {
    all().map(|renderer| renderer.recipe()).collect()
}

pub(crate) fn by_recipe(recipe: &Recipe) -> Option<&'static dyn Renderer> {
    all().find(|renderer| renderer.recipe() == recipe.without_companions())
}
