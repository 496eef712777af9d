//! PDF, and the PDF that another renderer has converted its document to: the first page, the number
//! of pages and their text. Other pages are drawn when somebody asks.

use std::fs::File;

use crate::{
    model::{
        Cause, Derivative, Failure, Format, Pages, Pixels, Recipe, Still, SurrogateKind, TextState,
    },
    render::{
        pdf::{
            Cover, Document, {self},
        },
        pixels,
        renderer::{Artifact, Job, Made, Renderer},
    },
};

/// The text of a longer document is left to `finish`, so that it holds up no thumbnail.
const SHORT: u32 = 4;

pub struct Pdf;

impl Renderer for Pdf {
    fn recipe(&self) -> Recipe {
        Recipe("pdf-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        matches!(format.mime.as_str(), "application/pdf" | "application/x-pdf")
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let mut made = examine(job, job.input, Pixels::Pdf, SHORT)?;
        made.derivative.failure = pdf::cut_short(job.input).or(made.derivative.failure);
        Ok(made)
    }

    fn finish(&self, job: &Job<'_>, examined: Derivative) -> Result<Made, Failure> {
        let document = Document::open(job.input, job.parts_dir)?;
        Ok(with_text(job, &document, None, examined))
    }
}

/// All that there is to make of the PDF surrogate in the scratch folder. Nothing is left pending:
/// reading its text is quick beside converting it again.
pub fn examine_converted(job: &Job<'_>) -> Result<Made, Failure> {
    let converted = File::open(job.scratch.join(Artifact::Pdf.as_str()))
        .map_err(|_| Failure::new(Cause::Damaged, "No PDF could be made of it."))?;
    let mut made = examine(job, &converted, Pixels::Converted, u32::MAX)?;
    made.derivative.surrogates.insert(0, SurrogateKind::Pdf);
    Ok(made)
}

fn examine(job: &Job<'_>, file: &File, pixels: Pixels, short: u32) -> Result<Made, Failure> {
    let document = Document::open(file, job.parts_dir)?;
    let count = document.page_count().min(job.limits.pages);
    let mut derivative =
        Derivative { pages: Some(Pages { pixels, count }), ..Derivative::default() };
    if count < document.page_count() {
        let message = format!("Only its first {count} pages are shown.");
        derivative.failure = Some(Failure::new(Cause::TooLarge, message));
    }
    let cover = match document.cover() {
        Ok(cover) => {
            pixels::save_thumbnail(job.scratch, &cover.thumbnail)?;
            derivative.still = Still::Drawn { pixels, size: cover.page.size };
            Some(cover)
        }
        Err(failure) if failure.cause == Cause::Blank => {
            derivative.failure = Some(failure);
            None
        }
        Err(failure) => return Err(pdf::cut_short(file).unwrap_or(failure)),
    };
    Ok(match count <= short {
        true => with_text(job, &document, cover.as_ref(), derivative),
        false => Derivative { pending: true, ..derivative }.into(),
    })
}

fn with_text(
    job: &Job<'_>,
    document: &Document,
    cover: Option<&Cover>,
    mut derivative: Derivative,
) -> Made {
    let mut room = job.limits.text_bytes;
    let mut is_whole = document.page_count() <= job.limits.pages;
    let mut text = Vec::new();
    for number in 0..document.page_count().min(job.limits.pages) {
        let read = match cover.filter(|cover| cover.number == number) {
            Some(cover) => Ok(cover.page.text()),
            None => document.page(number).map(|page| page.text()),
        };
        is_whole &= read.is_ok();
        let mut page = read.unwrap_or_default();
        if page.len() > room {
            page.truncate(page.floor_char_boundary(room));
            text.push(page);
            is_whole = false;
            break;
        }
        room -= page.len();
        text.push(page);
    }

    derivative.pending = false;
    if text.iter().all(|page| page.trim().is_empty()) {
        return derivative.into();
    }
    derivative.text = if is_whole { TextState::Whole } else { TextState::Partial };
    if !derivative.surrogates.contains(&SurrogateKind::Text) {
        derivative.surrogates.push(SurrogateKind::Text);
    }
    Made { derivative, text, excerpt: None }
}
