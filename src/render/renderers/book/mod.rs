//! E-books, shown by their cover, or by their first words where they have none.

mod epub;
mod palm;

use super::{bitmap, family::Family, office, original, package, written};
use crate::{
    model::{Cause, Derivative, Failure, Format, Layout, Recipe},
    render::renderer::{Job, Made, Renderer},
};

const BOOKS: Family = Family {
    mimes: "application/epub+zip|*ibooks*|*mobipocket*|application/vnd.amazon.*ebook|\
            application/vnd.palm",
    names: "ePub format|Apple iBook*|PocketMobi*|Amazon Kindle*",
};

#[derive(Default)]
struct Contents {
    cover: Option<Vec<u8>>,
    text: String,
    is_whole: bool,
    /// Why the text cannot be read. The cover may be readable all the same.
    obstacle: Option<Failure>,
}

pub struct Book;

impl Renderer for Book {
    fn recipe(&self) -> Recipe {
        Recipe("book-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        BOOKS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let start = original::head(job, palm::SIGNATURE_END)?;
        let contents = match start.as_slice() {
            start if start.starts_with(package::MAGIC) => epub::read(job)?,
            start if palm::starts(start) => {
                palm::read(&original::whole(job)?, job.limits.text_bytes)
                    .ok_or_else(|| original::damaged("its records are out of order"))?
            }
            // LibreOffice reads some of the other books that were made for the Palm.
            _ => return office::at_once(job),
        };
        let Contents { cover, text, is_whole, obstacle } = contents;
        let cover = cover.and_then(|cover| bitmap::embedded(job, &cover).ok());
        let text =
            obstacle.map_or_else(|| written::typeset(job, Layout::Prose, text, is_whole), Err);
        let Some(still) = cover else { return text };
        let mut made = text.unwrap_or_else(|failure| {
            let failure = (failure.cause != Cause::Blank).then_some(failure);
            Derivative { failure, ..Derivative::default() }.into()
        });
        made.derivative.still = still;
        Ok(made)
    }
}

fn locked() -> Failure {
    Failure::new(Cause::Encrypted, "The book's text is locked by rights management.")
}
