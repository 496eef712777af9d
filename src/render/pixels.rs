//! What renderers share for a picture that they have made: keeping it, and judging it.

use std::{fs::File, path::Path};

use image::{DynamicImage, RgbImage};

use super::{
    raster::{
        Raster, encode, {self},
    },
    renderer::{Artifact, Job},
};
use crate::{
    config::Limits,
    model::{Cause, Failure, Pixels, Size, Still},
};

/// Up to this many pixels a master is kept without loss. Larger ones would fill the store.
const LOSSLESS_AREA: u64 = 1_100_000;

/// Leaves `picture` in `scratch` as the master, on white, with its thumbnail.
pub fn save_master(scratch: &Path, picture: &DynamicImage) -> Result<Still, Failure> {
    let size = Size::new(picture.width(), picture.height());
    if size.area() == 0 {
        return Err(Failure::new(Cause::Blank, "The picture has no pixels."));
    }
    let picture = raster::on_white(picture);
    let is_lossless = size.area() <= LOSSLESS_AREA || size.within(encode::JPEG_SIDE) != size;
    let master = match is_lossless {
        true => encode::png(&picture)?,
        false => encode::jpeg(&picture, encode::MASTER_QUALITY)?,
    };
    save(scratch, Artifact::Master, &master)?;
    save_thumbnail(scratch, &Raster::of(picture).reduce(size.thumbnail())?)?;
    Ok(Still::Drawn { pixels: Pixels::Master, size })
}

/// Makes the thumbnail of a master that a program has written to the scratch folder.
pub fn adopt_master(job: &Job<'_>) -> Result<Still, Failure> {
    let master = File::open(job.scratch.join(Artifact::Master.as_str()))
        .map_err(|_| Failure::new(Cause::Damaged, "No picture could be made of it."))?;
    match preview(&master, job.scratch, job.limits)? {
        Raster { flaw: Some(flaw), .. } => Err(flaw),
        master => Ok(Still::Drawn { pixels: Pixels::Master, size: master.size() }),
    }
}

/// Reads the first page of a raster picture to its end, and leaves its thumbnail in `scratch`.
pub fn preview(picture: &File, scratch: &Path, limits: &Limits) -> Result<Raster, Failure> {
    let mut raster = raster::open(picture, 0, Some(Size::THUMBNAIL), limits)?;
    save_thumbnail(scratch, &raster.reduce(raster.size().thumbnail())?)?;
    Ok(raster)
}

pub fn save_thumbnail(scratch: &Path, thumbnail: &RgbImage) -> Result<(), Failure> {
    save(scratch, Artifact::Thumbnail, &encode::jpeg(thumbnail, encode::QUALITY)?)
}

fn save(scratch: &Path, artifact: Artifact, bytes: &[u8]) -> Result<(), Failure> {
    std::fs::write(scratch.join(artifact.as_str()), bytes).map_err(raster::unwritable)
}

/// Whether a picture is of one colour, but for noise and a few specks. One short word on a page,
/// at the size of a thumbnail, is more than that.
pub fn is_blank(picture: &RgbImage) -> bool {
    const NOISE: u8 = 12;
    let (pixels, _) = picture.as_raw().as_chunks::<3>();
    let Some(ground) = pixels.get(pixels.len() / 2) else { return true };
    let differs = |pixel: &&[u8; 3]| (0..3).any(|n| pixel[n].abs_diff(ground[n]) > NOISE);
    let specks = (pixels.len() / 20_000).min(50);
    pixels.iter().filter(differs).nth(specks).is_none()
}

#[cfg(test)]
mod tests {
    use image::{Rgb, Rgba, RgbaImage};

    use super::*;

    #[test]
    fn a_speck_leaves_a_page_blank_but_a_word_does_not() {
        let mut page = RgbImage::from_pixel(283, 400, Rgb([250; 3]));
        page.put_pixel(9, 9, Rgb([0; 3]));
        assert!(is_blank(&page));
        (20..32).for_each(|x| page.put_pixel(x, 30, Rgb([150; 3])));
        assert!(!is_blank(&page));
    }

    #[test]
    fn a_master_is_laid_on_white_and_has_a_thumbnail() {
        let scratch = tempfile::tempdir().unwrap();
        let picture = RgbaImage::from_fn(800, 20, |x, _| Rgba([0, 0, 0, 255 * u8::from(x < 400)]));
        let still = save_master(scratch.path(), &picture.into()).unwrap();
        assert_eq!(still.size(), Size::new(800, 20));
        let thumbnail = image::open(scratch.path().join("thumbnail.jpg")).unwrap().into_rgb8();
        assert_eq!(thumbnail.dimensions(), (400, 10));
        assert_eq!([thumbnail[(50, 5)], thumbnail[(350, 5)]], [Rgb([0; 3]), Rgb([255; 3])]);
    }
}
