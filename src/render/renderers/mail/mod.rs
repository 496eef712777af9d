//! Mail: single messages, mailboxes and Outlook's own files. Attachments are named, not opened.

mod letter;
mod mailbox;
mod mapi;
mod mime;
mod outlook;
mod store;
mod tnef;

pub use mime::html_body;
pub use store::OutlookStore;

use super::{family::Family, original, text, written};
use crate::{
    model::{Cause, Failure, Format, Layout, Recipe},
    render::renderer::{Job, Made, Renderer},
};

const MAIL: Family = Family {
    mimes: "message/*|application/mbox|application/vnd.ms-outlook|*ms-tnef",
    names: "Internet Message Format|MIME Email|MBOX|Microsoft Outlook Email Message|*Apple Mail*",
};

pub struct Mail;

impl Renderer for Mail {
    fn recipe(&self) -> Recipe {
        Recipe("mail-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        MAIL.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        read(job).or_else(|failure| match failure.cause {
            // Words with no headers before them were taken for headers.
            Cause::Blank | Cause::Empty => text::examine(job, text::layout_of),
            _ => Err(failure),
        })
    }
}

fn read(job: &Job<'_>) -> Result<Made, Failure> {
    let letter = match original::head(job, 5)?.as_slice() {
        b"From " => return mailbox::read(job, original::reader(job)?),
        [0xd0, 0xcf, ..] => outlook::read(original::reader(job)?)?,
        [0x78, 0x9f, 0x3e, 0x22, ..] => tnef::read(&original::whole(job)?)?,
        _ => mime::read(&original::whole(job)?)?,
    };
    written::typeset(job, Layout::Mail, letter.to_string(), letter.is_whole())
}
