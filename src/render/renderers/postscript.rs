//! PostScript, EPS and Illustrator artwork, through Ghostscript, or else by a preview inside.

use super::{
    bitmap,
    family::Family,
    original::{
        number, {self},
    },
    pdf,
    program::GHOSTSCRIPT,
    sketch, written, xmp,
};
use crate::{
    model::{Failure, Format, Recipe},
    render::renderer::{Artifact, Job, Made, Renderer},
};

const POSTSCRIPT: Family = Family {
    mimes: "application/postscript|*/eps|*/x-eps|*illustrator",
    names: "PostScript|Encapsulated PostScript*|Adobe Illustrator|Desktop Color Separation*",
};

/// Starts an EPS file that has a TIFF preview beside its program.
const WRAPPER: &[u8] = b"\xc5\xd0\xd3\xc6";

pub struct PostScript;

impl Renderer for PostScript {
    fn recipe(&self) -> Recipe {
        Recipe("postscript-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        POSTSCRIPT.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let start = original::head(job, 32)?;
        // Since version 9, Illustrator saves a PDF.
        if start.starts_with(b"%PDF") {
            original::copy(job, Artifact::Pdf.as_str())?;
            return pdf::examine_converted(job);
        }
        let is_figure = start.starts_with(WRAPPER) || start.windows(4).any(|word| word == b"EPSF");
        interpret(job, is_figure).or_else(|failure| written::despite(failure, preview(job)))
    }
}

fn interpret(job: &Job<'_>, is_figure: bool) -> Result<Made, Failure> {
    let mut gs = GHOSTSCRIPT.command(job)?;
    let output = if is_figure { "figure.pdf" } else { Artifact::Pdf.as_str() };
    gs.args(["-q", "-dSAFER", "-dEPSCrop", "-sDEVICE=pdfwrite", "-sstdout=/dev/null"]);
    GHOSTSCRIPT.run(gs.args(["-o", output]).arg(original::copy(job, "document.ps")?))?;
    match is_figure {
        true => sketch::page(job, &job.scratch.join(output)).map(bitmap::native),
        false => pdf::examine_converted(job),
    }
}

fn preview(job: &Job<'_>) -> Result<Made, Failure> {
    let file = original::whole(job)?;
    let tiff = || file.get(number(&file, 20)?..)?.get(..number(&file, 24)?);
    match tiff().filter(|tiff| file.starts_with(WRAPPER) && !tiff.is_empty()) {
        Some(tiff) => bitmap::embedded(job, tiff).map(Made::from),
        None => xmp::thumbnail(job, &file),
    }
}
