//! Formats that no other renderer reads. Many are text, ZIP or OLE2 underneath, and are shown as that.

use super::{
    compound::{
        Compound, {self},
    },
    container::Container,
    original, package, text, written,
};
use crate::{
    model::{Cause, Failure, Format, Layout, Recipe, SurrogateKind},
    render::renderer::{Job, Made, Renderer},
    transfer::encoding::decode,
};

/// How much of a file must be text.
const START: usize = 1 << 16;

pub struct Unlisted;

impl Renderer for Unlisted {
    fn recipe(&self) -> Recipe {
        Recipe("unlisted-1".to_owned())
    }

    /// A file of no known format is none of these, or it would have been identified as that.
    fn reads(&self, format: &Format) -> bool {
        format.puid.is_some() || format.mime != Format::UNKNOWN_MIME
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let made = match original::head(job, START)? {
            start if start.starts_with(package::MAGIC) => {
                Some(package::thumbnail(job).or_else(|_| Container.examine(job)))
            }
            start if start.starts_with(compound::MAGIC) => {
                Some(Compound::open(job).and_then(|mut file| file.preview(job)))
            }
            start if start.starts_with(b"bplist") => Some(as_properties(job)),
            start if is_text(&start) => Some(as_text(job)),
            _ => None,
        };
        let none = || Failure::new(Cause::NoRenderer, "Nothing here reads this format.");
        made.and_then(Result::ok).ok_or_else(none)
    }
}

/// Under its own media type no browser shows the original, so the text is offered too.
fn as_text(job: &Job<'_>) -> Result<Made, Failure> {
    let mut made = text::examine(job, |_| Layout::Code)?;
    made.derivative.surrogates = vec![SurrogateKind::Text];
    Ok(made)
}

/// Apple's binary property lists, such as saved links, in their XML form.
fn as_properties(job: &Job<'_>) -> Result<Made, Failure> {
    let mut xml = Vec::new();
    let list = plist::Value::from_reader(original::reader(job)?);
    list.and_then(|list| list.to_writer_xml(&mut xml)).map_err(original::damaged)?;
    written::typeset(job, Layout::Code, String::from_utf8_lossy(&xml).into_owned(), false)
}

fn is_text(start: &[u8]) -> bool {
    let text = decode(start);
    !text.contains('\0') && !written::is_garbled(&text)
}
