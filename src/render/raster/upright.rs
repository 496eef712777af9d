//! Reads a picture that is stored rotated or mirrored in display order. The rows pass through a
//! temporary file, since the first row displayed may need the last one stored.

use std::{
    fs::File,
    io::{BufWriter, Write},
    os::unix::fs::FileExt,
};

use image::{DynamicImage, RgbImage, metadata::Orientation};

use super::{
    failure::{unreadable, unwritable},
    in_memory::InMemoryRows,
    orientation::is_sideways,
    page::Raster,
    rows::RowReader,
};
use crate::model::{Failure, Rect, Size};

/// How many displayed rows are rotated at a time.
const BAND_ROWS: u32 = 256;

impl Raster {
    /// The raster must have been opened at its full size.
    pub(crate) fn into_upright(mut self) -> Result<Box<dyn RowReader>, Failure> {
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
        Ok(Box::new(UprightRows {
            spool: spool.into_inner().map_err(unwritable)?,
            stored: self.stored,
            displayed: self.size(),
            orientation: self.orientation,
            y: 0,
            band: InMemoryRows::new(RgbImage::default()),
        }))
    }
}

struct UprightRows {
    spool: File,
    stored: Size,
    displayed: Size,
    orientation: Orientation,
    y: u32,
    band: InMemoryRows,
}

impl UprightRows {
    fn read_band(&self) -> Result<RgbImage, Failure> {
        use Orientation::{FlipVertical, Rotate180, Rotate270, Rotate270FlipH};
        let band_rows = BAND_ROWS.min(self.displayed.height - self.y);
        let start = match self.orientation {
            Rotate180 | FlipVertical | Rotate270 | Rotate270FlipH => {
                self.displayed.height - self.y - band_rows
            }
            _ => self.y,
        };
        let rect = match is_sideways(self.orientation) {
            true => Rect { x: start, width: band_rows, ..Rect::whole(self.stored) },
            false => Rect { y: start, height: band_rows, ..Rect::whole(self.stored) },
        };
        let mut band = RgbImage::new(rect.width, rect.height);
        for (row, y) in band.chunks_exact_mut(rect.width as usize * 3).zip(u64::from(rect.y)..) {
            let offset = (y * u64::from(self.stored.width) + u64::from(rect.x)) * 3;
            self.spool.read_exact_at(row, offset).map_err(unreadable)?;
        }
        let mut band = DynamicImage::from(band);
        band.apply_orientation(self.orientation);
        Ok(band.into_rgb8())
    }
}

impl RowReader for UprightRows {
    fn size(&self) -> Size {
        self.displayed
    }

    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure> {
        if self.y.is_multiple_of(BAND_ROWS) {
            self.band = InMemoryRows::new(self.read_band()?);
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
            let mut rows = Raster { orientation, ..Raster::from_image(stored.clone()) }
                .into_upright()
                .unwrap();
            let mut row = vec![0; expected.width() as usize * 3];
            for expected in expected.as_bytes().chunks(row.len()) {
                rows.read(&mut row).unwrap();
                assert!(row == expected, "{orientation:?}");
            }
        }
    }
}
