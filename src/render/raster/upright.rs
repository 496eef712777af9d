//! Gives the rows of a picture that is stored turned or mirrored as they are displayed. They pass
//! through a temporary file, since the first row shown may need the last one stored.

use std::{
    fs::File,
    io::{BufWriter, Write},
    os::unix::fs::FileExt,
};

use image::{DynamicImage, RgbImage, metadata::Orientation};

use super::{Raster, Rows, is_sideways, unreadable, unwritable, whole::InMemory};
use crate::model::{Failure, Size, plan::Rect};

/// How many displayed rows are turned at a time.
const BAND: u32 = 256;

impl Raster {
    /// Must have been opened at its full size.
    pub fn upright(mut self) -> Result<Box<dyn Rows>, Failure> {
        if self.orientation == Orientation::NoTransforms {
            return Ok(Box::new(self));
        }
        let mut spool =
            BufWriter::with_capacity(1 << 20, tempfile::tempfile().map_err(unwritable)?);
        let mut row = vec![0; self.stored.width as usize * 3];
        for _ in 0..self.stored.height {
            self.read(&mut row)?;
            spool.write_all(&row).map_err(unwritable)?;
        }
        Ok(Box::new(Upright {
            spool: spool.into_inner().map_err(unwritable)?,
            stored: self.stored,
            shown: self.size(),
            orientation: self.orientation,
            y: 0,
            band: InMemory::of(RgbImage::default()),
        }))
    }
}

struct Upright {
    spool: File,
    stored: Size,
    shown: Size,
    orientation: Orientation,
    y: u32,
    band: InMemory,
}

impl Upright {
    fn turn_band(&self) -> Result<RgbImage, Failure> {
        use Orientation::{FlipVertical, Rotate180, Rotate270, Rotate270FlipH};
        let depth = BAND.min(self.shown.height - self.y);
        let start = match self.orientation {
            Rotate180 | FlipVertical | Rotate270 | Rotate270FlipH => {
                self.shown.height - self.y - depth
            }
            _ => self.y,
        };
        let part = match is_sideways(self.orientation) {
            true => Rect { x: start, width: depth, ..Rect::whole(self.stored) },
            false => Rect { y: start, height: depth, ..Rect::whole(self.stored) },
        };
        let mut band = RgbImage::new(part.width, part.height);
        for (row, y) in band.chunks_exact_mut(part.width as usize * 3).zip(u64::from(part.y)..) {
            let at = (y * u64::from(self.stored.width) + u64::from(part.x)) * 3;
            self.spool.read_exact_at(row, at).map_err(unreadable)?;
        }
        let mut band = DynamicImage::from(band);
        band.apply_orientation(self.orientation);
        Ok(band.into_rgb8())
    }
}

impl Rows for Upright {
    fn size(&self) -> Size {
        self.shown
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        if self.y.is_multiple_of(BAND) {
            self.band = InMemory::of(self.turn_band()?);
        }
        self.y += 1;
        self.band.read(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_of_the_eight_orientations_comes_out_as_it_would_in_memory() {
        let stored = RgbImage::from_fn(260, 259, |x, y| [x as u8, y as u8, (x / 256) as u8].into());
        for orientation in (1..=8).filter_map(Orientation::from_exif) {
            let mut expected = DynamicImage::from(stored.clone());
            expected.apply_orientation(orientation);
            let mut rows = Raster { orientation, ..Raster::of(stored.clone()) }.upright().unwrap();
            let mut row = vec![0; expected.width() as usize * 3];
            for expected in expected.as_bytes().chunks(row.len()) {
                rows.read(&mut row).unwrap();
                assert!(row == expected, "{orientation:?}");
            }
        }
    }
}
