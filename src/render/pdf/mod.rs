//! Reads PDF through PDFium: pages at any scale, their text, and the outline. Runs only in a child.

mod outline;
mod text;

use std::{fs::File, os::unix::fs::FileExt, path::Path, sync::OnceLock};

use image::RgbImage;
use pdfium_render::prelude::{
    PdfBitmap, PdfBitmapFormat, PdfDocument, PdfPage, PdfRenderConfig, Pdfium, PdfiumError,
    PdfiumInternalError,
};

use super::{
    pixels::is_blank,
    raster::{Section, encode::JPEG_SIDE, unreadable},
};
use crate::{
    dependencies,
    model::{Cause, Failure, Size},
};

/// A page has no pixels of its own. It is given those of a scan at 300 to the inch.
const PIXELS_PER_POINT: f32 = 300.0 / 72.0;
/// How many pages are tried for one that is not blank.
const COVER_PAGES: u32 = 4;

pub struct Document {
    pdfium: &'static Pdfium,
    document: PdfDocument<'static>,
}

/// Must be dropped before its document.
pub struct Page {
    page: PdfPage<'static>,
    pub size: Size,
}

/// The page that stands for a document, and its thumbnail.
pub struct Cover {
    pub number: u32,
    pub page: Page,
    pub thumbnail: RgbImage,
}

/// Loads the library into this process, to see that it can be.
pub fn can_load(parts_dir: &Path) -> bool {
    pdfium(parts_dir).is_ok()
}

fn pdfium(parts_dir: &Path) -> Result<&'static Pdfium, Failure> {
    static PDFIUM: OnceLock<Pdfium> = OnceLock::new();
    if let Some(pdfium) = PDFIUM.get() {
        return Ok(pdfium);
    }
    let library = Pdfium::bind_to_library(dependencies::pdfium(parts_dir)).map_err(|_| {
        Failure::new(Cause::NotInstalled, "PDFium is not installed: run `fonds setup`.")
    })?;
    Ok(PDFIUM.get_or_init(|| Pdfium::new(library)))
}

impl Document {
    pub fn open(file: &File, parts_dir: &Path) -> Result<Self, Failure> {
        use PdfiumInternalError::{PasswordError, SecurityError};
        let input = Section::whole(file).map_err(unreadable)?;
        let pdfium = pdfium(parts_dir)?;
        match pdfium.load_pdf_from_reader(input, None) {
            Ok(document) => Ok(Self { pdfium, document }),
            Err(PdfiumError::PdfiumLibraryInternalError(PasswordError)) => {
                Err(Failure::new(Cause::Encrypted, "The PDF needs a password."))
            }
            Err(PdfiumError::PdfiumLibraryInternalError(SecurityError)) => {
                Err(Failure::new(Cause::Encrypted, "The PDF is locked by a rights scheme."))
            }
            Err(_) => Err(cut_short(file)
                .unwrap_or_else(|| Failure::new(Cause::Damaged, "PDFium cannot read the PDF."))),
        }
    }

    pub fn page_count(&self) -> u32 {
        self.document.pages().len().try_into().unwrap_or(0)
    }

    /// Pages are counted from 0.
    pub fn page(&self, number: u32) -> Result<Page, Failure> {
        let page = self.document.pages().get(number as i32).ok();
        match page.zip(self.page_size(number)) {
            Some((page, size)) => Ok(Page { page, size }),
            None => {
                Err(Failure::new(Cause::Damaged, format!("Page {} cannot be read.", number + 1)))
            }
        }
    }

    /// As displayed, found without reading the page's content.
    fn page_size(&self, number: u32) -> Option<Size> {
        let points = self.document.pages().page_size(number as i32).ok()?;
        let pixels = |points: f32| ((points * PIXELS_PER_POINT).round() as u32).max(1);
        let size = Size::new(pixels(points.width().value), pixels(points.height().value));
        Some(size.within(JPEG_SIDE))
    }

    /// The first page, or the first that shows anything: a scanned book begins with empty leaves.
    pub fn cover(&self) -> Result<Cover, Failure> {
        let mut failure = Failure::new(Cause::Damaged, "The PDF has no pages.");
        for number in 0..self.page_count().min(COVER_PAGES) {
            let drawn = self.page(number).and_then(|page| {
                let size = page.size.thumbnail();
                Ok(Cover { number, thumbnail: page.draw(size, (0, 0), size)?, page })
            });
            match drawn {
                Ok(cover) if !is_blank(&cover.thumbnail) => return Ok(cover),
                Ok(_) => failure = Failure::new(Cause::Blank, "The document begins blank."),
                Err(unread) => failure = unread,
            }
        }
        Err(failure)
    }
}

impl Page {
    /// Draws the part at `corner` of the page scaled to `whole`, with annotations and form fields.
    pub fn draw(&self, whole: Size, corner: (u32, u32), part: Size) -> Result<RgbImage, Failure> {
        let undrawn = || Failure::new(Cause::TooLarge, "PDFium cannot draw the page at this size.");
        let int = |pixels: u32| i32::try_from(pixels).map_err(|_| undrawn());
        let view = PdfRenderConfig::new()
            .set_fixed_size(int(whole.width)?, int(whole.height)?)
            .set_origin(-int(corner.0)?, -int(corner.1)?)
            .clear_before_rendering(false)
            .set_reverse_byte_order(false);
        let mut samples = vec![255; part.area() as usize * 4];
        let (width, height) = (int(part.width)?, int(part.height)?);
        PdfBitmap::from_bytes(width, height, PdfBitmapFormat::BGRx, &mut samples)
            .and_then(|mut bitmap| self.page.render_into_bitmap_with_config(&mut bitmap, &view))
            .map_err(|_| undrawn())?;

        let mut picture = RgbImage::new(part.width, part.height);
        let drawn = samples.as_chunks::<4>().0;
        for (pixel, &[blue, green, red, _]) in picture.as_chunks_mut::<3>().0.iter_mut().zip(drawn)
        {
            *pixel = [red, green, blue];
        }
        Ok(picture)
    }
}

/// The failure of a file that starts as a PDF but has no end marker, if it is one.
pub fn cut_short(file: &File) -> Option<Failure> {
    let length = file.metadata().ok()?.len();
    let read = |at: u64, most: u64| {
        let mut bytes = vec![0; (length - at).min(most) as usize];
        file.read_exact_at(&mut bytes, at).ok().map(|()| bytes)
    };
    memchr::memmem::find(&read(0, 1024)?, b"%PDF-")?;
    // Disks and mail programs pad files, so the marker is looked for before any padding.
    let tail = read(length.saturating_sub(1 << 16), 1 << 16)?;
    let end = tail.iter().rposition(|byte| !matches!(byte, 0 | 0x1A | b' ' | b'\r' | b'\n'))?;
    let marker = memchr::memmem::find(&tail[end.saturating_sub(2048)..], b"%%EOF");
    marker.is_none().then(|| Failure::new(Cause::Truncated, "The file ends before the PDF does."))
}
