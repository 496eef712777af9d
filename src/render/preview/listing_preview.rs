//! Collects the members of an archive or a disk image, up to the limit, and shows them as a table.

use chrono::NaiveDate;

use super::{table_excerpt, text_preview};
use crate::{
    model::{Cause, Failure, TextLayout, human_size},
    render::renderer::{RenderContext, RenderOutput},
    tabular::encoding::decode,
};

pub(crate) struct ListedMember {
    /// Its path in the container, in whatever encoding that used.
    pub(crate) name: Vec<u8>,
    /// `None` for a folder or a link.
    pub(crate) size: Option<u64>,
    pub(crate) modified: Option<NaiveDate>,
}

pub(crate) struct MemberList {
    pub(crate) members: Vec<ListedMember>,
    max_members: u32,
}

impl MemberList {
    pub(crate) fn new(max_members: u32) -> Self {
        Self { members: Vec::new(), max_members }
    }

    pub(crate) fn add(&mut self, mut member: ListedMember) -> Result<(), Failure> {
        if self.members.len() >= self.max_members as usize {
            let message = format!("Only its first {} members are listed.", self.max_members);
            return Err(Failure::new(Cause::TooLarge, message));
        }
        member.name.truncate(4096);
        member.name.iter_mut().filter(|byte| byte.is_ascii_control()).for_each(|byte| *byte = b' ');
        self.members.push(member);
        Ok(())
    }

    /// `result` is how the listing ended. Members listed before a failure are kept with it.
    pub(crate) fn into_output(
        self,
        ctx: &RenderContext<'_>,
        result: Result<(), Failure>,
    ) -> Result<RenderOutput, Failure> {
        if self.members.is_empty() {
            let empty = || Failure::new(Cause::Empty, "The container has no members.");
            return Err(result.err().unwrap_or_else(empty));
        }
        // One name is too short to guess an encoding from, so all are decoded together.
        let non_utf8 = self.members.iter().filter(|member| str::from_utf8(&member.name).is_err());
        let non_utf8 = non_utf8.flat_map(|member| member.name.iter().chain(b"\n").copied());
        let non_utf8 = decode(&non_utf8.collect::<Vec<u8>>());
        let mut non_utf8 = non_utf8.lines();

        let mut text = String::from("Name\tSize\tModified\n");
        let mut excerpt = text.clone();
        let mut shown = 0;
        for ListedMember { name, size, modified } in &self.members {
            let name = str::from_utf8(name).ok().or_else(|| non_utf8.next()).unwrap_or_default();
            let size_text = size.map(human_size).unwrap_or_default();
            let date = modified.map(|date| date.to_string()).unwrap_or_default();
            text.extend([name, "\t", &size_text, "\t", &date, "\n"]);
            let is_informative = size.is_some() && !name.starts_with("__MACOSX/");
            if shown < table_excerpt::MAX_ROWS
                && (is_informative || self.members.len() < table_excerpt::MAX_ROWS)
            {
                excerpt += &table_excerpt::format_row([shorten_path(name), &size_text, &date]);
                shown += 1;
            }
        }
        let mut output = text_preview::from_text(ctx, TextLayout::Table, text, None)?;
        output.inspection.mark_unopened("the files inside it: only their names were read");
        output.excerpt = (shown > 0).then_some(excerpt);
        output.derivative.failure = result.err().or(output.derivative.failure);
        Ok(output)
    }
}

/// Drops leading components until the path fits in a cell.
fn shorten_path(mut path: &str) -> &str {
    while path.chars().count() > table_excerpt::MAX_CELL_CHARS
        && let Some((_, rest)) = path.split_once('/').filter(|(_, rest)| !rest.is_empty())
    {
        path = rest;
    }
    path
}
