//! XPS, which Windows prints to: through libgxps, or else by the preview inside.

use super::{family::Family, package, pdf, program::XPSTOPDF, written};
use crate::{
    model::{Failure, Format, Recipe},
    render::renderer::{Artifact, Job, Made, Renderer},
};

const PRINTOUTS: Family = Family { mimes: "*xps*", names: "Open XML Paper*" };

pub struct Xps;

impl Renderer for Xps {
    fn recipe(&self) -> Recipe {
        Recipe("xps-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        PRINTOUTS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        print(job).or_else(|failure| written::despite(failure, package::thumbnail(job)))
    }
}

fn print(job: &Job<'_>) -> Result<Made, Failure> {
    let mut xpstopdf = XPSTOPDF.command(job)?;
    // libgxps refuses the ZIP files that Office writes, so it gets the members in a new one.
    package::repack(job, &job.scratch.join("printout.xps"))?;
    XPSTOPDF.run(xpstopdf.args(["printout.xps", Artifact::Pdf.as_str()]))?;
    pdf::examine_converted(job)
}
