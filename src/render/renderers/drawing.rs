//! Metafiles and the drawings of old illustration programs, through LibreOffice Draw.

use super::{bitmap, family::Family, office, package, sketch, written};
use crate::{
    model::{Failure, Format, Recipe},
    render::renderer::{Job, Made, Renderer},
};

const DRAWINGS: Family = Family {
    mimes: "*/wmf|*/x-wmf|*/emf|*/x-emf|application/x-msmetafile|*pict|image/cgm*|*dxf|*/x-wpg|\
            *corel-draw|*coreldraw|*/x-cdr|*/x-cmx|*freehand",
    names: "Windows Metafile*|*Enhanced Metafile|Macintosh PICT*|Computer Graphics Metafile*|\
            WordPerfect Graphics*|*Manager Metafile*|Drawing Interchange*|CorelDraw*|\
            Corel Presentation Exchange*|*FreeHand*|MacDraw*|MacPaint*|Zoner Callisto*",
};

pub struct Drawing;

impl Renderer for Drawing {
    fn recipe(&self) -> Recipe {
        Recipe("drawing-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DRAWINGS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let page = office::first_page(job, &office::copy(job)?);
        match page.and_then(|page| sketch::figure(job, &page)) {
            Ok(still) => Ok(bitmap::native(still)),
            // A PICT often wraps a photograph, in a compression that LibreOffice lacks.
            Err(failure) if job.format.mime.ends_with("pict") => {
                bitmap::Bitmap.examine(job).map_err(|_| failure)
            }
            Err(failure) => written::despite(failure, package::thumbnail(job)),
        }
    }
}
