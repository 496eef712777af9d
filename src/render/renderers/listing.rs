//! Shows a container as the list of its members, which its unpacker gives without their bytes.

use std::io::Read;

use chrono::DateTime;

use crate::{
    model::{Cause, EntryKind, Failure, Place},
    render::{
        inspection::Inspection,
        preview::listing_preview::{ListedMember, MemberList},
        renderer::{RenderContext, RenderOutput},
        unpack::{
            Unpacker,
            member::{MemberHeader, MemberSink},
        },
    },
};

pub(super) fn examine(
    ctx: &RenderContext<'_>,
    unpacker: &dyn Unpacker,
) -> Result<RenderOutput, Failure> {
    let mut sink = ListingSink {
        list: MemberList::new(ctx.limits.members),
        failure: None,
        properties: Inspection::default(),
    };
    let result = unpacker.unpack(ctx, &mut sink);
    let mut output = match sink.list.into_output(ctx, sink.failure.map_or(result, Err)) {
        Err(failure) if failure.cause == Cause::Empty => {
            let mut output = RenderOutput::failed(failure);
            output.inspection.mark_unread("anything that it may hold, since no member was found");
            output
        }
        output => output?,
    };
    output.inspection.hidden.extend(sink.properties.hidden);
    Ok(output)
}

struct ListingSink {
    list: MemberList,
    /// Of the first member that cannot be read.
    failure: Option<Failure>,
    properties: Inspection,
}

impl MemberSink for ListingSink {
    fn wants_bytes(&self) -> bool {
        false
    }

    fn add(&mut self, member: MemberHeader, _: &mut dyn Read) -> Result<(), Failure> {
        let mut name = member.path.join(&b'/');
        if member.kind == EntryKind::Folder && !name.ends_with(b"/") {
            name.push(b'/');
        }
        let modified = member.modified.and_then(|seconds| DateTime::from_timestamp(seconds, 0));
        self.list.add(ListedMember {
            name,
            size: member.size.filter(|_| member.kind == EntryKind::File),
            modified: modified.map(|time| time.date_naive()),
        })
    }

    fn add_unreadable(&mut self, member: MemberHeader, why: Failure) -> Result<(), Failure> {
        self.failure.get_or_insert(why);
        self.add(member, &mut std::io::empty())
    }

    fn add_property(&mut self, text: &str) {
        self.properties.hide(Place::Property, text);
    }

    /// A listing says that it has read nothing but names.
    fn mark_unread(&mut self, _: &str) -> Result<(), Failure> {
        Ok(())
    }
}
