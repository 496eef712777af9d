//! Tells the ways of storing mail apart.

use std::{
    fs::File,
    io,
    io::{BufRead, BufWriter, Read, Write},
};

use encoding_rs::Encoding;

use super::{attachment::AddMember, mailbox::Mailbox, mime, msg, tnef};
use crate::{
    model::Failure,
    render::{
        format_matcher::FormatMatcher,
        original::{self, MAX_IN_MEMORY_BYTES, unreadable, unwritable},
        renderer::RenderContext,
    },
};

pub(crate) const MAILBOX: &str = "application/mbox";

pub(in crate::render) const MAIL: FormatMatcher = FormatMatcher {
    mimes: "message/*|application/mbox|application/vnd.ms-outlook|*ms-tnef",
    names: "Internet Message Format|MIME Email|MBOX|Microsoft Outlook Email Message|*Apple Mail*",
};

pub(in crate::render) const STORES: FormatMatcher =
    FormatMatcher { mimes: "*outlook-pst", names: "Microsoft Outlook Personal Folders*" };

pub(crate) enum Source {
    Mailbox(File),
    Mime(Vec<u8>),
    Msg,
    Tnef(Vec<u8>),
}

impl Source {
    pub(crate) fn open(ctx: &RenderContext<'_>) -> Result<Self, Failure> {
        Ok(match original::read_head(ctx, 5)?.as_slice() {
            _ if ctx.format.mime == MAILBOX => Self::Mailbox(open_mailbox(ctx)?),
            head if head.starts_with(msg::SIGNATURE) => Self::Msg,
            head if head.starts_with(tnef::SIGNATURE) => Self::Tnef(original::read_all(ctx)?),
            b"From " => match only_message(ctx).map_err(unreadable)? {
                Some(bytes) => Self::Mime(bytes),
                None => Self::Mailbox(open_mailbox(ctx)?),
            },
            _ => Self::Mime(original::read_all(ctx)?),
        })
    }

    /// A mailbox has none of its own.
    pub(crate) fn for_each_attachment(
        &self,
        ctx: &RenderContext<'_>,
        add: AddMember<'_>,
    ) -> Result<(), Failure> {
        match self {
            Self::Mailbox(_) => Ok(()),
            Self::Mime(bytes) => mime::for_each_member(bytes, add),
            Self::Msg => msg::for_each_member(original::reader(ctx)?, add),
            Self::Tnef(bytes) => tnef::for_each_member(bytes, add),
        }
    }
}

/// Some programs save one message with the separator that it had in its mailbox.
fn only_message(ctx: &RenderContext<'_>) -> io::Result<Option<Vec<u8>>> {
    let mut mailbox = Mailbox::new(ctx.input)?;
    let Some(first) = mailbox.next_message()? else { return Ok(None) };
    if ctx.size > MAX_IN_MEMORY_BYTES || first.is_deleted() || mailbox.next_message()?.is_some() {
        return Ok(None);
    }
    let mut bytes = first.separator.clone();
    first.reader().read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

/// The original or, if that is in UTF-16, a copy in UTF-8 in the scratch folder.
pub(crate) fn open_mailbox(ctx: &RenderContext<'_>) -> Result<File, Failure> {
    let Some((encoding, _)) = Encoding::for_bom(&original::read_head(ctx, 2)?) else {
        return ctx.input.try_clone().map_err(unreadable);
    };
    let mut decoder = encoding.new_decoder();
    let mut reader = original::reader(ctx)?;
    let mut copy = BufWriter::new(tempfile::tempfile_in(ctx.scratch).map_err(unwritable)?);
    let mut decoded = vec![0; 1 << 17];
    loop {
        let wide = reader.fill_buf().map_err(unreadable)?;
        let is_last = wide.is_empty();
        let (_, read, written, _) = decoder.decode_to_utf8(wide, &mut decoded, is_last);
        reader.consume(read);
        copy.write_all(&decoded[..written]).map_err(unwritable)?;
        if is_last {
            return copy.into_inner().map_err(|error| unwritable(error.into_error()));
        }
    }
}
