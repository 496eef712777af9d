//! Gives the resource fork of a Macintosh file as an AppleDouble file (RFC 1740) beside it.

use std::collections::HashSet;

use super::lsar::Entry;
use crate::{
    model::Failure,
    render::{
        original::damaged,
        unpack::{apple_double, member::MemberHeader},
    },
};

pub(super) fn to_member(entry: &Entry) -> Option<MemberHeader> {
    let mut member = entry.to_member()?;
    if entry.is_resource_fork() {
        member.path.last_mut()?.splice(..0, apple_double::PREFIX.iter().copied());
        member.size = member.size.map(|size| size.saturating_add(apple_double::HEADER_BYTES));
    }
    Some(member)
}

/// What precedes the entry's bytes in its member. Empty unless it is a resource fork.
pub(super) fn wrapper(entry: &Entry) -> Result<Vec<u8>, Failure> {
    if !entry.is_resource_fork() {
        return Ok(Vec::new());
    }
    let length = entry.size.and_then(|size| u32::try_from(size).ok());
    let length = length.ok_or_else(|| damaged("the size of a resource fork is wrong"))?;
    let codes = [entry.type_code, entry.creator_code].map(|code| (code as u32).to_be_bytes());
    Ok(apple_double::header(codes.as_flattened(), length))
}

/// An empty file for each resource fork that has no data fork, as a Macintosh would show.
pub(super) fn missing_data_forks(entries: &[Entry]) -> impl Iterator<Item = MemberHeader> {
    let others = entries.iter().filter(|entry| !entry.is_resource_fork());
    let mut names: HashSet<&str> = others.map(|entry| entry.name.as_str()).collect();
    let alone = entries.iter().filter(move |entry| names.insert(&entry.name));
    alone.filter_map(|entry| Some(MemberHeader { size: Some(0), ..entry.to_member()? }))
}
