//! Many messages in mbox form. The first is the preview, and the text is that of all.

use std::io::{BufRead, Read};

use mail_parser::mailbox::mbox::MessageIterator;

use super::{letter::Letter, mime};
use crate::{
    model::{Cause, Failure, Layout},
    render::{
        renderer::{Job, Made},
        renderers::{original, written},
        typeset::EXCERPT_BYTES,
    },
};

/// The most of a mailbox that is read.
const MAILBOX_BYTES: u64 = 1_000_000_000;

pub fn read(job: &Job<'_>, mailbox: impl BufRead) -> Result<Made, Failure> {
    let mut reader = Read::take(mailbox, MAILBOX_BYTES);
    let (mut text, mut first, mut count) = (String::new(), None::<Letter>, 0);
    let (mut is_whole, mut is_counted) = (true, true);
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
    is_counted &= reader.limit() > 0;
    let mut first = first.ok_or_else(|| Failure::new(Cause::Empty, "It holds no message."))?;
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
