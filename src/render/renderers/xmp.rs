//! InDesign documents, by the page that Adobe's programs save in a file's XMP metadata.

use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD};
use memchr::memmem;

use super::{bitmap, family::Family, original};
use crate::{
    model::{Cause, Failure, Format, Recipe},
    render::renderer::{Job, Made, Renderer},
};

const LAYOUTS: Family = Family { mimes: "*indesign", names: "Adobe InDesign Document" };

pub struct InDesign;

impl Renderer for InDesign {
    fn recipe(&self) -> Recipe {
        Recipe("indesign-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        LAYOUTS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        thumbnail(job, &original::whole(job)?)
    }
}

pub fn thumbnail(job: &Job<'_>, file: &[u8]) -> Result<Made, Failure> {
    // The pictures placed in a document have thumbnails too; only its pages have `PageInfo`.
    let start = memmem::rfind(file, b"<xmp:PageInfo>").unwrap_or(0);
    let jpegs = memmem::find_iter(&file[start..], b"GImg:image>/9j/").take(8).filter_map(|at| {
        let encoded = file[start + at + "GImg:image>".len()..].split(|&b| b == b'<').next()?;
        let encoded = String::from_utf8_lossy(encoded).replace("&#xA;", "");
        STANDARD_NO_PAD.decode(encoded.replace(['\n', '\r', ' ', '='], "")).ok()
    });
    let still = jpegs.into_iter().find_map(|jpeg| bitmap::embedded(job, &jpeg).ok());
    let still = still.ok_or_else(|| Failure::new(Cause::NoRenderer, "It holds no preview."))?;
    Ok(still.into())
}
