//! ZIP files. The `zip` crate keeps one member of each name and needs a whole directory, so the
//! structure is parsed here (PKWARE's APPNOTE.TXT).

mod directory;
mod entry;
mod methods;
mod names;
mod recovery;
mod source;
#[cfg(test)]
mod tests;

use std::io::{self, Read};

use self::{entry::Entry, source::Source};
use super::{checked::Checked, header};
use crate::{
    model::{EntryKind, Failure, Format, Place, Recipe},
    render::{
        format_matcher::FormatMatcher,
        inspection::Inspection,
        original::{damaged, unreadable},
        renderer::RenderContext,
        unpack::{
            Unpacker,
            member::{MemberHeader, MemberSink},
        },
    },
    tabular::encoding::decode,
};

const ZIPS: FormatMatcher = FormatMatcher {
    mimes: "application/zip|application/x-zip*|application/java-archive|*.package-archive|*.kmz|\
            application/vnd.ms-officetheme",
    names: "ZIP Format|Java Archive*",
};

/// The longest data descriptor, which may follow a member's bytes.
const MAX_DESCRIPTOR_BYTES: u64 = 24;
const UNLISTED_DATA: &str = "data in it that belongs to no member";

pub(crate) struct ZipUnpacker;

impl Unpacker for ZipUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("zip-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        ZIPS.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let mut source = Source::new(ctx)?;
        match directory::read(&mut source) {
            Ok(directory) if sink.wants_bytes() => {
                if directory.is_followed_by_data {
                    sink.mark_unread("data after the end of the archive")?;
                }
                add_all(&mut source, directory.entries, directory.start, sink)
            }
            Ok(directory) => list(&directory.entries, sink),
            // The search reads the whole file, which is too slow for a listing.
            Err(failure) if sink.wants_bytes() => {
                let entries = recovery::search(&mut source).map_err(unreadable)?;
                add_all(&mut source, entries, 0, sink).and(Err(failure))
            }
            Err(failure) => Err(failure),
        }
    }
}

/// Adds the comments of the archive and of its members, if it has a directory.
pub(crate) fn read_comments(ctx: &RenderContext<'_>, found: &mut Inspection) {
    let directory = Source::new(ctx).and_then(|mut source| directory::read(&mut source));
    let Ok(directory) = directory else { return };
    let of_members = directory.entries.iter().map(|entry| &entry.comment);
    for comment in [&directory.comment].into_iter().chain(of_members) {
        found.hide(Place::Comment, &decode(comment));
    }
}

fn list(entries: &[Entry], sink: &mut dyn MemberSink) -> Result<(), Failure> {
    for (entry, name) in entries.iter().zip(names::decode_all(entries)) {
        let Some(member) = entry.to_member(&name) else { continue };
        match entry.is_encrypted() && member.kind == EntryKind::File {
            true => sink.add_unreadable(member, header::needs_password())?,
            false => sink.add(member, &mut io::empty())?,
        }
    }
    Ok(())
}

/// Reads the members in the order of their bytes, which should fill the file up to `end`.
fn add_all(
    source: &mut Source<'_>,
    mut entries: Vec<Entry>,
    end: u64,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    entries.sort_by_key(|entry| entry.offset);
    let mut used_to = 0_u64;
    let mut has_gap = false;
    for (entry, name) in entries.iter().zip(names::decode_all(&entries)) {
        has_gap |= entry.offset.saturating_sub(used_to) > MAX_DESCRIPTOR_BYTES;
        // Members that share their bytes could multiply a small file without end.
        let start = match entry.offset < used_to {
            true => Err(damaged("its bytes overlap another member's")),
            false => entry.seek_to_data(source),
        };
        if let Ok(start) = start {
            used_to = start.saturating_add(entry.packed_size).min(source.size);
        }
        let Some(member) = entry.to_member(&name) else { continue };
        match start {
            _ if member.kind != EntryKind::File => sink.add(member, &mut io::empty())?,
            Ok(_) => add_file(source, entry, member, sink)?,
            Err(failure) => sink.add_unreadable(member, failure)?,
        }
    }
    if end > 0 && (has_gap || end.saturating_sub(used_to) > MAX_DESCRIPTOR_BYTES) {
        sink.mark_unread(UNLISTED_DATA)?;
    }
    Ok(())
}

fn add_file(
    source: &mut Source<'_>,
    entry: &Entry,
    member: MemberHeader,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    if entry.is_encrypted() {
        return sink.add_unreadable(member, header::needs_password());
    }
    let packed = source.reader.by_ref().take(entry.packed_size);
    let added = methods::decompress(entry, packed, |bytes| {
        sink.add(member.clone(), &mut Checked::new(bytes, entry.size, Some(entry.crc)))
    });
    added.unwrap_or_else(|failure| sink.add_unreadable(member, failure))
}
