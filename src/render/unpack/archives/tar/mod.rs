//! Tar archives. They have no index, so every header has to be visited.

mod pax;
mod sparse;
#[cfg(test)]
pub(super) mod tests;

use std::io::{self, BufRead, Read};

use tar::{Archive, Entries, Entry, EntryType, Header};

use self::pax::PaxFields;
use super::{checked::Checked, header};
use crate::{
    model::{Cause, EntryKind, Failure, Format, Recipe, human_size},
    render::{
        format_matcher::FormatMatcher,
        original::{self, damaged, unreadable},
        renderer::RenderContext,
        unpack::{Unpacker, member::MemberSink},
    },
};

const TARS: FormatMatcher = FormatMatcher::new("application/x-tar", "Tape Archive Format");

/// How much is decompressed that is not given to the sink, whose limits would stop it.
const MAX_SKIPPED_BYTES: u64 = 1_000_000_000;
const MAX_GLOBAL_HEADER_BYTES: u64 = 1 << 16;
const BLOCK_BYTES: usize = 512;

pub(super) struct TarUnpacker;

impl Unpacker for TarUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("tar-2".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        TARS.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let file = original::reader(ctx)?;
        if sink.wants_bytes() {
            return unpack_stream(file, sink);
        }
        let mut archive = Archive::new(file);
        let entries = archive.entries_with_seek().map_err(unreadable)?;
        add_all(entries, sink, &mut |end, _| match end > ctx.size {
            true => Err(header::cut_short()),
            false => Ok(()),
        })
    }
}

/// The oldest archives have no magic number, but every header has a checksum.
pub(super) fn has_signature(start: &[u8]) -> bool {
    start.get(..BLOCK_BYTES).is_some_and(|block| {
        let summed = block[..148].iter().chain(&[b' '; 8]).chain(&block[156..]);
        Header::from_byte_slice(block).cksum().ok() == Some(summed.map(|&b| u32::from(b)).sum())
    })
}

/// Goes on to any archive that was appended. Reading to the end also checks a decompressor's sum.
pub(super) fn unpack_stream(
    mut stream: impl BufRead,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let mut skipped = 0_u64;
    let mut skip = |bytes: u64| {
        skipped = skipped.saturating_add(bytes);
        if skipped <= MAX_SKIPPED_BYTES {
            return Ok(());
        }
        let size = human_size(MAX_SKIPPED_BYTES);
        Err(Failure::new(Cause::TooLarge, format!("Its members are not listed past {size}.")))
    };
    let mut block = Vec::new();
    let mut has_other_data = false;
    loop {
        let mut archive = Archive::new(block.as_slice().chain(&mut stream));
        add_all(archive.entries().map_err(unreadable)?, sink, &mut |_, unread| skip(unread))?;
        if !sink.wants_bytes() {
            return Ok(());
        }
        block.clear();
        // The library has taken the first of the two empty blocks that end an archive.
        if stream.fill_buf().map_err(unreadable)?.is_empty() {
            return sink.mark_unread("any later members, since the mark of its end is missing");
        }
        // What follows other data is left over from an earlier use of a tape or a buffer.
        while has_other_data || !has_signature(&block) {
            if !has_other_data && block.iter().any(|&byte| byte != 0) {
                has_other_data = true;
                sink.mark_unread("data after the end of the archive")?;
            }
            block.clear();
            let mut next = stream.by_ref().take(BLOCK_BYTES as u64);
            match next.read_to_end(&mut block).map_err(unreadable)? {
                0 => return Ok(()),
                count => skip(count as u64)?,
            }
        }
    }
}

/// After each entry, `check` gets the offset of its end and how many of its bytes will be skipped.
fn add_all(
    entries: Entries<'_, impl Read>,
    sink: &mut dyn MemberSink,
    check: &mut dyn FnMut(u64, u64) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut has_attributes = false;
    for entry in entries {
        let mut entry = entry.map_err(to_failure)?;
        let stored = match entry.header().entry_type() {
            EntryType::GNUSparse => entry.header().entry_size().unwrap_or(0),
            _ => entry.size(),
        };
        let end = entry.raw_file_position().saturating_add(stored);
        let mut was_read = false;
        if let Some(kind) = kind_of(&entry) {
            let fields = PaxFields::of(&mut entry);
            if fields.has_attributes && !std::mem::replace(&mut has_attributes, true) {
                sink.mark_unread("the extended attributes of its members")?;
            }
            add(&mut entry, kind, fields, sink)?;
            was_read = kind == EntryKind::File && sink.wants_bytes();
        } else {
            sink.add_property(&String::from_utf8_lossy(&entry.path_bytes()));
            let mut fields = Vec::new();
            entry.take(MAX_GLOBAL_HEADER_BYTES).read_to_end(&mut fields).map_err(to_failure)?;
            sink.add_property(&String::from_utf8_lossy(&fields));
        }
        check(end, if was_read { 0 } else { stored })?;
    }
    Ok(())
}

/// `None` for a global header or a volume's label. POSIX reads an unknown type as a file.
fn kind_of(entry: &Entry<'_, impl Read>) -> Option<EntryKind> {
    Some(match entry.header().entry_type().as_byte() {
        b'g' | b'V' => return None,
        b'1' | b'2' => EntryKind::Link,
        b'3' | b'4' | b'6' => EntryKind::Special,
        b'5' | b'D' => EntryKind::Folder,
        _ if entry.size() == 0 && entry.path_bytes().ends_with(b"/") => EntryKind::Folder,
        _ => EntryKind::File,
    })
}

fn add(
    entry: &mut Entry<'_, impl Read>,
    kind: EntryKind,
    fields: PaxFields,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let stored = entry.size();
    let modified = fields.modified.or_else(|| entry.header().mtime().ok()?.try_into().ok());
    let modified = modified.filter(|&seconds| seconds != 0);
    let path = fields.sparse_name.unwrap_or_else(|| entry.path_bytes().into_owned());
    let size = fields.sparse_size.unwrap_or(stored);
    let Some(member) = header::member(kind, &path, Some(size), modified) else { return Ok(()) };
    let mut bytes = Checked::new(entry, stored, None);
    if fields.sparse_size.is_none() || !sink.wants_bytes() {
        return sink.add(member, &mut bytes);
    }
    match sparse::SparseReader::new(bytes, size, fields.sparse_map) {
        Ok(mut bytes) => sink.add(member, &mut bytes),
        Err(error) => sink.add_unreadable(member, unreadable(error)),
    }
}

fn to_failure(error: io::Error) -> Failure {
    match error.to_string() {
        text if text.contains("EOF") || text.contains("entire block") => header::cut_short(),
        _ if error.kind() == io::ErrorKind::UnexpectedEof => unreadable(error),
        // The library's message quotes the bytes of the bad header.
        _ => damaged("a member's header is wrong"),
    }
}
