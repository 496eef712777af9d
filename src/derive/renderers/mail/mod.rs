//! Mail: single messages, mailboxes and Outlook's own files. Attachments are named, not opened.

mod letter;
mod mime;
mod outlook;

use mail_parser::mailbox::mbox::MessageIterator;
pub use mime::html_body;

use self::letter::Letter;
use super::{family::Family, original, written};
use crate::{
    derive::{
        renderer::{Job, Made, Renderer},
        typeset::EXCERPT_BYTES,
    },
    model::{Cause, Failure, Format, Layout, Recipe},
};

const MAIL: Family = Family {
    mimes: "message/*|application/mbox|application/vnd.ms-outlook",
    names: "Internet Message Format|MIME Email|MBOX|Microsoft Outlook Email Message|*Apple Mail*",
};

/// PRONOM gives whole Outlook stores the media type of one message.
const STORES: Family = Family { mimes: "", names: "Microsoft Outlook Personal*" };

/// The most of a mailbox that is read.
const MAILBOX_BYTES: u64 = 1_000_000_000;

pub struct Mail;

impl Renderer for Mail {
    fn recipe(&self) -> Recipe {
        Recipe("mail-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        MAIL.has(format) && !STORES.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let letter = match original::head(job, 5)?.as_slice() {
            b"From " => return mailbox(job),
            [0xd0, 0xcf, ..] => outlook::read(original::reader(job)?)?,
            _ => mime::read(&original::whole(job)?)?,
        };
        written::typeset(job, Layout::Mail, letter.to_string(), letter.is_whole())
    }
}

/// The first message is the preview, and the text is that of all.
fn mailbox(job: &Job<'_>) -> Result<Made, Failure> {
    let mut reader = std::io::Read::take(original::reader(job)?, MAILBOX_BYTES);
    let (mut text, mut first, mut count) = (String::new(), None::<Letter>, 0);
    let (mut is_whole, mut is_counted) = (true, job.size <= MAILBOX_BYTES);
    for message in MessageIterator::new(&mut reader) {
        if count == job.limits.members || text.len() > job.limits.text_bytes {
            is_counted = false;
            break;
        }
        count += 1;
        let Ok(letter) = mime::read(message.map_err(original::unreadable)?.contents()) else {
            is_whole = false;
            continue;
        };
        text += &format!("{letter}\n\n");
        is_whole &= letter.is_whole();
        first.get_or_insert(letter);
    }
    let mut first = first.ok_or_else(|| original::damaged("the mailbox holds no message"))?;
    let mut made = written::typeset(job, Layout::Mail, text, is_whole && is_counted)?;
    if count > 1 {
        let at_least = if is_counted { "" } else { "more than " };
        first.field("Mailbox", format!("first of {at_least}{count} messages"));
    }
    let mut excerpt = written::tidy(first.to_string());
    excerpt.truncate(excerpt.floor_char_boundary(EXCERPT_BYTES));
    made.excerpt = Some(excerpt);
    made.derivative.failure = (!is_counted).then(|| {
        Failure::new(Cause::TooLarge, format!("Only its first {count} messages were read."))
    });
    Ok(made)
}
