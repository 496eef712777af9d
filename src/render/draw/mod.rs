//! Carries out a plan: takes the region at its size, then turns, recolours and encodes it. Runs
//! only in a child.

mod jpeg2000;
mod output;
mod pdf_page;
pub mod pyramid;
mod turn;

use std::{fs::File, io, os::unix::fs::MetadataExt, path::Path};

use image::RgbImage;
use serde::{Deserialize, Serialize};

use super::{
    pdf::{Document, Page},
    raster::{
        Raster, unreadable, {self},
    },
    typeset,
};
use crate::{
    config::Limits,
    model::{
        Cause, Failure, Layout, Notice, Pixels, Recipe, Size,
        plan::{Leaf, Outline, Plan},
    },
};

/// Where an image's pixels come from.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Source {
    /// A file, which comes with the task. Pages count from 0; `None` is the one in the thumbnail.
    Drawn {
        pixels: Pixels,
        recipe: Recipe,
        page: Option<u32>,
    },
    /// An excerpt, which comes with the task.
    Typeset {
        layout: Layout,
        recipe: Recipe,
    },
    Card {
        name: String,
        format: String,
        bytes: u64,
    },
    Notice(Notice),
}

impl Source {
    /// Whether it can be drawn at any scale, and has no pixels to keep in a pyramid.
    pub fn is_pdf(&self) -> bool {
        matches!(self, Self::Drawn { pixels: Pixels::Pdf | Pixels::Converted, .. })
    }
}

/// What a [`Source`] is read from.
#[derive(Debug, Default)]
pub enum Material {
    #[default]
    Nothing,
    /// In the source folder, where it can change.
    Original(File),
    /// In the store or the cache.
    Kept(File),
    Excerpt(String),
}

impl Material {
    pub fn file(&self) -> Result<&File, Failure> {
        match self {
            Self::Original(file) | Self::Kept(file) => Ok(file),
            _ => Err(unreadable(io::ErrorKind::NotFound.into())),
        }
    }
}

/// Draws one image after another, and keeps the last PDF page open for its next tile: reading a
/// page, and decoding a scan in it, costs far more than drawing a part of it.
pub struct Easel<'a> {
    parts_dir: &'a Path,
    limits: &'a Limits,
    open: Option<OpenPdf>,
}

struct OpenPdf {
    /// Before `document`, so that it is dropped first.
    page: Option<(Option<u32>, Page)>,
    document: Document,
    /// Not the digest: PDFium reads lazily, and the copy that it holds may have changed since.
    identity: [i64; 4],
}

impl<'a> Easel<'a> {
    pub fn new(parts_dir: &'a Path, limits: &'a Limits) -> Self {
        Self { parts_dir, limits, open: None }
    }

    /// Straight from the source. Only of a PDF may the region be less than the whole.
    pub fn draw(
        &mut self,
        source: &Source,
        from: &Material,
        plan: &Plan,
    ) -> Result<Vec<u8>, Failure> {
        let picture = match source {
            Source::Drawn { page, .. } if source.is_pdf() => {
                part_of_page(self.page(from.file()?, *page)?, plan)?
            }
            _ => {
                let least = Some(plan.size.width.max(plan.size.height));
                self.raster(source, from, least.filter(|_| is_in_proportion(plan)))?
                    .reduce(plan.size)?
            }
        };
        finish(picture, plan)
    }

    pub fn raster(
        &self,
        source: &Source,
        from: &Material,
        side: Option<u32>,
    ) -> Result<Raster, Failure> {
        Ok(Raster::of(match (source, from) {
            (Source::Drawn { page, .. }, _) => {
                return raster::open(from.file()?, page.unwrap_or(0), side, self.limits);
            }
            (Source::Typeset { layout, .. }, Material::Excerpt(text)) => {
                typeset::page(*layout, text)
            }
            (Source::Typeset { layout, .. }, _) => typeset::page(*layout, ""),
            (Source::Card { name, format, bytes }, _) => typeset::card(name, format, *bytes),
            (Source::Notice(notice), _) => typeset::notice(*notice),
        }))
    }

    pub fn outline(&mut self, source: &Source, file: &File) -> Result<Outline, Failure> {
        let most = self.limits.pages;
        if source.is_pdf() {
            return Ok(self.document(file)?.document.outline(most));
        }
        let sizes = raster::page_sizes(file, self.limits).into_iter().take(most as usize);
        let pages = sizes.map(|size| Leaf { size, label: None }).collect();
        Ok(Outline { pages, bookmarks: Vec::new() })
    }

    pub fn page(&mut self, file: &File, number: Option<u32>) -> Result<&Page, Failure> {
        let OpenPdf { page, document, .. } = self.document(file)?;
        let found = match (page.take().filter(|(kept, _)| *kept == number), number) {
            (Some((_, kept)), _) => kept,
            (None, Some(number)) => document.page(number)?,
            (None, None) => document.cover()?.page,
        };
        Ok(&page.insert((number, found)).1)
    }

    fn document(&mut self, file: &File) -> Result<&mut OpenPdf, Failure> {
        let stat = file.metadata().map_err(unreadable)?;
        let identity = [stat.dev() as i64, stat.ino() as i64, stat.ctime(), stat.ctime_nsec()];
        let open = match self.open.take().filter(|open| open.identity == identity) {
            Some(open) => open,
            None => {
                OpenPdf { page: None, document: Document::open(file, self.parts_dir)?, identity }
            }
        };
        Ok(self.open.insert(open))
    }
}

/// Whether neither side is reduced much less than the longer one.
fn is_in_proportion(plan: &Plan) -> bool {
    let even = plan.region.size().within(plan.size.width.max(plan.size.height));
    plan.size.width <= even.width + 1 && plan.size.height <= even.height + 1
}

fn part_of_page(page: &Page, Plan { region, size, .. }: &Plan) -> Result<RgbImage, Failure> {
    // A tile at an edge has its size rounded up. At the level's own scale it meets its neighbours.
    let level = (0..16).find(|level| {
        Size::new(region.width.div_ceil(1 << level), region.height.div_ceil(1 << level)) == *size
            && (region.x | region.y).trailing_zeros() >= *level
    });
    let scale = |pixels: u32, to: u32, from: u32| match level {
        Some(level) => Ok(pixels.div_ceil(1 << level)),
        None => u32::try_from(
            (u64::from(pixels) * u64::from(to) + u64::from(from / 2)) / u64::from(from),
        )
        .map_err(|_| Failure::new(Cause::TooLarge, "The page cannot be enlarged so much.")),
    };
    let across = |pixels| scale(pixels, size.width, region.width);
    let down = |pixels| scale(pixels, size.height, region.height);
    let whole = Size::new(across(page.size.width)?, down(page.size.height)?);
    page.draw(whole, (across(region.x)?, down(region.y)?), *size)
}

/// The steps of a plan after region and size.
pub fn finish(picture: RgbImage, plan: &Plan) -> Result<Vec<u8>, Failure> {
    output::encode(turn::turn(picture, plan.rotation), plan.quality, plan.encoding)
}
