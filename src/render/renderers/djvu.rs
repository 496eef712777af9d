//! DjVu scans, through DjVuLibre: a PDF of their pages, and the text that lies behind them.

use super::{
    family::Family,
    original, pdf,
    program::{DDJVU, DJVUSED},
    sketch, written,
};
use crate::{
    model::{Derivative, Failure, Format, Layout, Recipe, SurrogateKind},
    render::renderer::{Artifact, Job, Made, Renderer},
};

const SCANS: Family = Family { mimes: "*djvu*", names: "" };

/// A larger file gets its preview first and its PDF later.
const QUICK_BYTES: u64 = 500_000;

pub struct Djvu;

impl Renderer for Djvu {
    fn recipe(&self) -> Recipe {
        Recipe("djvu-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        SCANS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        if job.size <= QUICK_BYTES {
            return whole(job);
        }
        print(job, &["-page=1"], "first.pdf")?;
        // A book may begin with a blank leaf, and then waits for the rest.
        let still = sketch::page(job, &job.scratch.join("first.pdf")).unwrap_or_default();
        Ok(Derivative { still, pending: true, ..Derivative::default() }.into())
    }

    fn finish(&self, job: &Job<'_>, _examined: Derivative) -> Result<Made, Failure> {
        whole(job)
    }
}

fn print(job: &Job<'_>, options: &[&str], output: &str) -> Result<(), Failure> {
    let mut ddjvu = DDJVU.command(job)?;
    ddjvu.args(["-format=pdf", "-quality=85"]).args(options);
    DDJVU.run(ddjvu.arg(original::copy(job, "scan.djvu")?).arg(output)).map(drop)
}

fn whole(job: &Job<'_>) -> Result<Made, Failure> {
    print(job, &[], Artifact::Pdf.as_str())?;
    let mut made = pdf::examine_converted(job)?;
    // Each page ends in a form feed, also one with no text. Other controls end a paragraph.
    let text = DJVUSED.run(DJVUSED.command(job)?.args(["scan.djvu", "-e", "print-pure-txt"]))?;
    let text = String::from_utf8_lossy(&text).replace(['\x0b', '\x1d', '\x1e', '\x1f'], "\n");
    if let Ok(read) = written::typeset(job, Layout::Prose, text, true) {
        made.text = read.text.concat().split_terminator('\x0c').map(str::to_owned).collect();
        made.derivative.text = read.derivative.text;
        made.derivative.surrogates.push(SurrogateKind::Text);
    }
    Ok(made)
}
