//! RAR files. They are listed from their headers, and decompressed by The Unarchiver.

mod headers;

use std::io;

use self::headers::RarItem;
use super::unarchiver;
use crate::{
    model::{Failure, Format, Recipe},
    render::{
        format_matcher::FormatMatcher,
        original::damaged,
        renderer::RenderContext,
        unpack::{Unpacker, member::MemberSink},
    },
};

const RARS: FormatMatcher = FormatMatcher::new("*rar", "RAR Archive");

pub(super) struct RarUnpacker;

impl Unpacker for RarUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("rar-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        RARS.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let mut expected = 0;
        let mut unread = Vec::new();
        let walked = headers::walk(ctx.input, ctx.size, &mut |item| {
            match item {
                RarItem::Member(member) if !sink.wants_bytes() => {
                    sink.add(member, &mut io::empty())?
                }
                RarItem::Member(_) => expected += 1,
                RarItem::Unread(what) if !unread.contains(&what) => unread.push(what),
                RarItem::Unread(_) => {}
            }
            Ok(())
        });
        unread.into_iter().try_for_each(|what| sink.mark_unread(what))?;
        if expected == 0 {
            return walked;
        }
        let outcome = unarchiver::extract(ctx, sink)?;
        walked.and(outcome.listing)?;
        match outcome.count < expected {
            true => Err(damaged("The Unarchiver finds only some of its members")),
            false => Ok(()),
        }
    }
}
