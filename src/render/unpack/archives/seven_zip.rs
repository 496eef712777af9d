//! 7z files. Members are compressed together in blocks, each of which is decoded once.

use std::{
    io::{self, Read, Seek},
    time::SystemTime,
};

use chrono::{DateTime, Utc};
use sevenz_rust2::{Archive, ArchiveEntry, BlockDecoder, Error, Password};

use super::{checked::Checked, header};
use crate::{
    model::{Cause, EntryKind, Failure, Format, Recipe},
    render::{
        format_matcher::FormatMatcher,
        original::{self, damaged, unreadable},
        renderer::RenderContext,
        unpack::{
            Unpacker,
            member::{MemberHeader, MemberSink},
        },
    },
};

const SEVEN_ZIPS: FormatMatcher = FormatMatcher::new("application/x-7z-compressed", "7Zip*");

pub(super) struct SevenZipUnpacker;

impl Unpacker for SevenZipUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("7z-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        SEVEN_ZIPS.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let mut file = original::reader(ctx)?;
        let archive =
            Archive::read(&mut file, &Password::empty()).map_err(|error| match error {
                Error::PasswordRequired | Error::MaybeBadPassword(_) => {
                    header::names_need_password()
                }
                // The header is the last thing in the file.
                Error::Other(reason) if reason.contains("next header") => header::cut_short(),
                error => to_failure(error),
            })?;
        for (index, entry) in archive.files.iter().enumerate() {
            let is_in_block = entry.has_stream && sink.wants_bytes();
            let Some(member) = to_member(entry).filter(|_| !is_in_block) else { continue };
            match entry.has_stream && archive.is_file_encrypted(index) {
                true => sink.add_unreadable(member, header::needs_password())?,
                false => sink.add(member, &mut io::empty())?,
            }
        }
        if !sink.wants_bytes() {
            return Ok(());
        }
        // In kilobytes: three quarters of what the process may use.
        let max_memory = usize::try_from(ctx.limits.render_memory_mb.saturating_mul(768));
        let max_memory = max_memory.unwrap_or(usize::MAX);
        let password = Password::empty();
        (0..archive.blocks.len()).try_for_each(|index| {
            let block = BlockDecoder::new_with_memory_limit(
                1, max_memory, index, &archive, &password, &mut file,
            );
            add_block(block, sink)
        })
    }
}

/// After an error, the rest of the block's members are unreadable.
fn add_block(
    block: BlockDecoder<'_, impl Read + Seek>,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let stored = block.entries().iter().filter(|entry| entry.has_stream);
    let mut members = stored.map(to_member).collect::<Vec<_>>().into_iter();
    let mut added = Ok(());
    let decoded = block.for_each_entries(&mut |entry, bytes| {
        if entry.has_stream
            && let Some(member) = members.next().flatten()
        {
            let crc = entry.has_crc.then_some(entry.crc as u32);
            added = sink.add(member, &mut Checked::new(bytes, entry.size, crc));
        }
        Ok(added.is_ok())
    });
    added?;
    let Err(failure) = decoded.map_err(to_failure) else { return Ok(()) };
    members.flatten().try_for_each(|member| sink.add_unreadable(member, failure.clone()))
}

/// `None` for an entry that only records a deletion.
fn to_member(entry: &ArchiveEntry) -> Option<MemberHeader> {
    let kind = match entry.has_stream {
        false if entry.is_anti_item => return None,
        false if entry.is_directory => EntryKind::Folder,
        _ if entry.size <= 4096 && header::is_symlink(entry.windows_attributes >> 16) => {
            EntryKind::Link
        }
        _ => EntryKind::File,
    };
    let modified = || DateTime::<Utc>::from(SystemTime::from(entry.last_modified_date)).timestamp();
    let modified = entry.has_last_modified_date.then(modified);
    header::member(kind, entry.name.replace('\\', "/").as_bytes(), Some(entry.size), modified)
}

fn to_failure(error: Error) -> Failure {
    match error {
        Error::PasswordRequired | Error::MaybeBadPassword(_) => header::needs_password(),
        Error::UnsupportedCompressionMethod(_) => header::unknown_method(),
        Error::MaxMemLimited { .. } => {
            Failure::new(Cause::TooLarge, "It needs more memory than limits.render_memory_mb.")
        }
        Error::Io(error, _) => unreadable(error),
        error => damaged(error),
    }
}
