//! Mailboxes in mbox format, and Eudora's. The preview shows the first message, and the text holds
//! all of them.

use std::{fs::File, io::Read};

use crate::{
    model::{Cause, DateSource, Failure, Place},
    render::{
        mail::{
            inspector::{MailInspector, Members},
            mailbox::Mailbox,
            message::Message,
            mime,
            stored_message::StoredMessage,
        },
        original::unreadable,
        parse::static_regex::static_regex,
        preview::text_preview,
        renderer::{RenderContext, RenderOutput},
        typeset::EXCERPT_BYTES,
    },
    tabular::encoding::decode,
};

/// The most that is read of a mailbox.
const MAX_MAILBOX_BYTES: u64 = 1_000_000_000;
/// The most that is read of a message that is a member too.
const MAX_MEMBER_BYTES: u64 = 16_000_000;

static_regex!(
    TIME = r"[A-Z][a-z]{2} [A-Z][a-z]{2} +[0-9]{1,2} [0-9:]{5,8}(?: [+-][0-9]{4})? [0-9]{4}$"
);

pub(super) fn read(
    ctx: &RenderContext<'_>,
    file: &File,
    members: Members,
) -> Result<RenderOutput, Failure> {
    let mut mailbox = Mailbox::new(file).map_err(unreadable)?;
    let mut inspector = MailInspector::new(ctx.limits.text_bytes, Members::Listed);
    let mut text = String::new();
    let mut first = None::<Message>;
    let mut count = 0;
    let mut reached_end = true;
    while let Some(stored) = mailbox.next_message().map_err(unreadable)? {
        if count == ctx.limits.members || text.len() > ctx.limits.text_bytes || !reached_end {
            reached_end = false;
            break;
        }
        reached_end = mailbox.position() <= MAX_MAILBOX_BYTES;
        if let Some(message) = read_message(&stored, members, &mut inspector)? {
            count += 1;
            text += &format!("{message}\n\n");
            first.get_or_insert(message);
        }
        inspector.drop_excess();
    }
    let mut output = super::typeset(ctx, text, inspector.finish())?;
    if let Some(mut first) = first {
        if count > 1 {
            let at_least = if reached_end { "" } else { "more than " };
            first.add_field("Mailbox", format!("first of {at_least}{count} messages"));
        }
        let mut excerpt = text_preview::normalise(first.to_string());
        excerpt.truncate(excerpt.floor_char_boundary(EXCERPT_BYTES));
        output.excerpt = Some(excerpt);
    }
    if !reached_end {
        let message = format!("Only its first {count} messages were read.");
        output.derivative.failure = Some(Failure::new(Cause::TooLarge, message));
    }
    Ok(output)
}

/// `None` for what a mail program would not show.
fn read_message(
    stored: &StoredMessage<'_>,
    members: Members,
    inspector: &mut MailInspector,
) -> Result<Option<Message>, Failure> {
    let is_unpacked = members == Members::Unpacked;
    let separator = decode(&stored.separator);
    let sender = TIME.replace(separator.trim(), "");
    // A plain address belongs to the member. Any other words are in no member.
    if !is_unpacked || sender.split_whitespace().count() > 2 {
        inspector.hide_routing(sender.into_owned());
    }
    if is_unpacked && stored.is_deleted() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    let max_bytes = if is_unpacked { MAX_MEMBER_BYTES } else { MAX_MAILBOX_BYTES };
    stored.reader().take(max_bytes).read_to_end(&mut bytes).map_err(unreadable)?;
    let hidden_in = match stored.is_deleted() {
        true => Some(Place::Deleted),
        false => stored.is_preamble().then_some(Place::Header),
    };
    if let Some(place) = hidden_in {
        let date = inspector.found.reading.date;
        let message = mime::read(&bytes, inspector);
        inspector.found.reading.date = date;
        inspector.hide_body(place, &message.to_string());
        return Ok(None);
    }
    if is_unpacked {
        inspector.found.offer_date(DateSource::Mail, stored.date());
        return Ok(Some(mime::read(&bytes, &mut MailInspector::new(0, Members::Listed))));
    }
    let message = mime::read(&bytes, inspector);
    inspector.add_shown(&message);
    Ok(Some(message))
}
