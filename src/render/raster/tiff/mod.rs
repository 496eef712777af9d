//! Reads TIFF a row at a time, even from one vast strip. The `tiff` crate reads the directories;
//! it would hold a whole strip, so the pixels are ours to unpack. Rare kinds go through `vips`.

mod chunk;
mod layout;
mod rows;
mod vips;

use std::{
    collections::HashSet,
    fs::File,
    io::{BufReader, Read},
};

use layout::Layout;
use tiff::{
    Directory, TiffError,
    decoder::Decoder,
    tags::{ByteOrder, IfdPointer, Tag},
};

use super::{Raster, Section, admit, damaged, jpeg, orientation, turned, unreadable};
use crate::{
    config::Limits,
    model::{Cause, Failure, Size},
};

/// Bits of `NewSubfileType` that mark a smaller copy of a page, and a mask.
const NOT_A_PAGE: u32 = 0b101;
const GPS_LATITUDE: Tag = Tag::Unknown(2);
const OLD_JPEG: u64 = 6;
const OLD_JPEG_START: Tag = Tag::Unknown(513);
const OLD_JPEG_LENGTH: Tag = Tag::Unknown(514);

pub fn open(file: &File, page: u32, limits: &Limits) -> Result<Raster, Failure> {
    let mut tiff = match Tiff::open(file) {
        Ok(tiff) => tiff,
        Err(failure) if failure.cause == Cause::Truncated => return Err(failure),
        // libtiff mends directories that old programs wrote wrongly.
        Err(failure) => return through_vips(file, 0, limits).map_err(|_| failure),
    };
    let found = tiff.pages(page as usize + 1).into_iter().nth(page as usize);
    let page = found.ok_or_else(|| damaged("the page is missing"))?;
    admit(page.size, limits)?;
    let located = tiff.is_located(&page);
    let raster = match tiff.raster(&page)?.or_else(|| tiff.old_style_jpeg(&page, limits)) {
        Some(raster) => raster,
        None => through_vips(file, page.directory_number, limits)?,
    };
    Ok(Raster { located, ..raster })
}

/// One more than the limit, where there are more.
pub fn page_sizes(file: &File, limits: &Limits) -> Vec<Size> {
    let pages = Tiff::open(file).map(|mut tiff| tiff.pages(limits.pages as usize + 1));
    pages.iter().flatten().map(|page| turned(page.size, orientation(page.turn))).collect()
}

fn through_vips(file: &File, directory: usize, limits: &Limits) -> Result<Raster, Failure> {
    let mut plain = Tiff::open(&vips::plain_tiff(file, directory)?)?;
    let page = plain.pages(1).pop().ok_or_else(|| damaged("it has no page"))?;
    admit(page.size, limits)?;
    plain.raster(&page)?.ok_or_else(|| damaged("its samples are of an unknown kind"))
}

struct Tiff {
    file: Section,
    decoder: Decoder<BufReader<Section>>,
}

struct Page {
    directory: Directory,
    directory_number: usize,
    /// As stored.
    size: Size,
    turn: Option<u32>,
}

impl Tiff {
    fn open(file: &File) -> Result<Self, Failure> {
        let file = Section::whole(file).map_err(unreadable)?;
        let decoder = Decoder::new(BufReader::new(file.clone())).map_err(failure)?;
        Ok(Self { file, decoder })
    }

    /// As far as the chain of directories can be followed.
    fn pages(&mut self, most: usize) -> Vec<Page> {
        let (mut pages, mut smaller_copy) = (Vec::new(), None);
        let mut seen = HashSet::new();
        let mut next = self.decoder.ifd_pointer();
        while let Some(at) = next.filter(|at| pages.len() < most && seen.insert(at.0))
            && let Ok(directory) = self.decoder.read_directory(at)
        {
            next = directory.next();
            let mut tags = self.decoder.read_directory_tags(&directory);
            let mut number = |tag| tags.find_tag_unsigned::<u32>(tag).ok().flatten();
            let (Some(width @ 1..), Some(height @ 1..)) =
                (number(Tag::ImageWidth), number(Tag::ImageLength))
            else {
                continue;
            };
            let (turn, kind) = (number(Tag::Orientation), number(Tag::NewSubfileType));
            let size = Size::new(width, height);
            let page = Page { directory, directory_number: seen.len() - 1, size, turn };
            match kind.unwrap_or(0) & NOT_A_PAGE {
                0 => pages.push(page),
                _ => smaller_copy = smaller_copy.or(Some(page)),
            }
        }
        if pages.is_empty() { smaller_copy.into_iter().collect() } else { pages }
    }

    fn is_located(&mut self, page: &Page) -> bool {
        let gps = self.decoder.read_directory_tags(&page.directory).find_tag(Tag::GpsDirectory);
        let gps: Option<IfdPointer> = gps.ok().flatten().and_then(|at| at.into_ifd_pointer().ok());
        let gps = gps.and_then(|at| self.decoder.read_directory(at).ok());
        gps.is_some_and(|gps| gps.contains(GPS_LATITUDE))
    }

    /// Scanners of the 1990s wrote an ordinary JPEG and pointed the page's one strip at it or into
    /// it, or else kept its header apart.
    fn old_style_jpeg(&mut self, page: &Page, limits: &Limits) -> Option<Raster> {
        let mut tags = self.decoder.read_directory_tags(&page.directory);
        let mut number = |tag| tags.find_tag_unsigned::<u64>(tag).ok().flatten();
        number(Tag::Compression).filter(|&compression| compression == OLD_JPEG)?;
        let strip = number(Tag::StripOffsets)?;
        let start = number(OLD_JPEG_START).filter(|&start| start > 0).unwrap_or(strip);
        let to_strip = strip.checked_sub(start).unwrap_or(u64::MAX);
        let header = number(OLD_JPEG_LENGTH).filter(|&length| length > 0).unwrap_or(to_strip);
        let header = self.file.part(start, header.min(to_strip)).buffered();
        let stream = header.chain(self.file.part(strip, u64::MAX).buffered());
        let raster = jpeg::open(stream, limits).ok().filter(|found| found.stored == page.size)?;
        Some(Raster { orientation: orientation(page.turn), ..raster })
    }

    /// `None` for a page of a kind that we do not unpack.
    fn raster(&mut self, page: &Page) -> Result<Option<Raster>, Failure> {
        let is_big_endian = self.decoder.byte_order() == ByteOrder::BigEndian;
        let mut tags = self.decoder.read_directory_tags(&page.directory);
        let layout = Layout::read(&mut tags, page.size, is_big_endian).map_err(failure)?;
        let Some(layout) = layout.filter(|layout| chunk::can_read(layout, &self.file)) else {
            return Ok(None);
        };
        let rows = rows::TiffRows::new(self.file.clone(), layout);
        Ok(Some(Raster { orientation: orientation(page.turn), ..Raster::new(rows) }))
    }
}

fn failure(error: TiffError) -> Failure {
    match error {
        TiffError::IoError(error) => unreadable(error),
        error => damaged(error),
    }
}
