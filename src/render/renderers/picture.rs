//! JPEG, PNG, GIF, TIFF, BMP and WebP. Only the thumbnail is made here: all else is drawn from the
//! original when somebody asks.

use crate::{
    model::{Cause, Derivative, Failure, Format, Pages, Pixels, Recipe, Still},
    render::{
        pixels, raster,
        renderer::{Job, Made, Renderer},
    },
};

const TYPES: [&str; 10] = [
    "image/jpeg",
    "image/png",
    "image/apng",
    "image/vnd.mozilla.apng",
    "image/gif",
    "image/tiff",
    "image/tiff-fx",
    "image/bmp",
    "image/x-ms-bmp",
    "image/webp",
];

pub struct Picture;

impl Renderer for Picture {
    fn recipe(&self) -> Recipe {
        Recipe("picture-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        TYPES.contains(&format.mime.as_str())
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let first = pixels::preview(job.input, job.scratch, job.limits)?;
        let found = raster::page_sizes(job.input, job.limits).len() as u32;
        let count = found.min(job.limits.pages);
        let too_many = (found > count).then(|| {
            Failure::new(Cause::TooLarge, format!("Only its first {count} pages are shown."))
        });
        Ok(Made::from(Derivative {
            still: Still::Drawn { pixels: Pixels::Picture, size: first.size() },
            native: true,
            pages: (count > 1).then_some(Pages { pixels: Pixels::Picture, count }),
            located: first.located,
            failure: first.flaw.or(too_many),
            ..Derivative::default()
        }))
    }
}
