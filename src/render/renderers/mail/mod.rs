//! Mail: single messages, mailboxes and Outlook's formats. Attachments are listed, or left to be
//! members, but never opened.

mod mbox;
mod pst;

pub(super) use pst::PstRenderer;

use super::members_only::leave_to_members;
use crate::{
    model::{Cause, Failure, Format, MembersShown, Recipe, TextLayout},
    render::{
        inspection::Inspection,
        mail::{
            inspector::{MailInspector, Members},
            member_labels, mime, msg,
            source::{MAIL, Source},
            tnef,
        },
        original,
        preview::text_preview,
        renderer::{RenderContext, RenderOutput, Renderer},
    },
};

pub(super) struct MailRenderer(pub(super) Members);

impl Renderer for MailRenderer {
    fn recipe(&self) -> Recipe {
        recipe("mail-4", self.0)
    }

    fn reads(&self, format: &Format) -> bool {
        MAIL.matches(format)
    }

    fn when_unpacked(&self) -> Option<&'static dyn Renderer> {
        Some(&Self(Members::Unpacked))
    }

    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure> {
        let mut inspector = MailInspector::new(ctx.limits.text_bytes, self.0);
        let source = Source::open(ctx)?;
        let mut message = match &source {
            Source::Mailbox(file) => return for_mailbox(self.0, mbox::read(ctx, file, self.0)),
            Source::Mime(bytes) => mime::read(bytes, &mut inspector),
            Source::Msg => msg::read(original::reader(ctx)?, &mut inspector)?,
            Source::Tnef(bytes) => tnef::read(bytes, &mut inspector)?,
        };
        if self.0 == Members::Unpacked {
            inspector.remove_members(&mut message, &member_labels::of_message(&source, ctx));
        }
        inspector.add_shown(&message);
        let result = typeset(ctx, message.to_string(), inspector.finish());
        let mut output = match self.0 {
            Members::Listed => result?,
            Members::Unpacked => without_members(result)?,
        };
        output.inspection.reading.message = Some(Box::new(message.header));
        Ok(output)
    }
}

fn recipe(name: &str, members: Members) -> Recipe {
    match members {
        Members::Listed => Recipe(name.to_owned()),
        Members::Unpacked => Recipe(format!("unpacked-{name}")),
    }
}

fn typeset(
    ctx: &RenderContext<'_>,
    text: String,
    mut found: Inspection,
) -> Result<RenderOutput, Failure> {
    // Merging would count them as unread.
    let unopened = std::mem::take(&mut found.reading.unopened);
    let unread = found.reading.unread.clone();
    let mut output = match text_preview::from_inspected(ctx, TextLayout::Mail, text, found) {
        Err(failure) if failure.cause == Cause::Blank && !unread.is_empty() => {
            RenderOutput::failed(failure)
        }
        result => result?,
    };
    unread.into_iter().for_each(|what| output.inspection.mark_unread(what));
    output.inspection.reading.unopened = unopened;
    Ok(output)
}

/// A message that holds nothing but its members is not blank.
fn without_members(result: Result<RenderOutput, Failure>) -> Result<RenderOutput, Failure> {
    let mut output = match result {
        Err(failure) if failure.cause == Cause::Blank => RenderOutput::failed(failure),
        result => result?,
    };
    let was_blank = output.derivative.failure.take_if(|it| it.cause == Cause::Blank).is_some();
    output.inspection.reading.has_content |= was_blank;
    output.inspection.reading.members = Some(MembersShown::Nothing);
    Ok(output)
}

fn for_mailbox(
    members: Members,
    result: Result<RenderOutput, Failure>,
) -> Result<RenderOutput, Failure> {
    match members {
        Members::Listed => result,
        Members::Unpacked => {
            let mut output = leave_to_members(result);
            // A store may hold nothing but contacts, or mail in "Deleted Items".
            output.derivative.failure.take_if(|it| it.cause == Cause::Blank);
            Ok(output)
        }
    }
}
