//! Lists a tar archive. It has no index, so every header has to be visited.

use std::io::{Read, Seek};

use chrono::DateTime;
use tar::{Archive, Entries, Header};

use crate::{
    model::{Cause, Failure, human_size},
    render::{
        original::{damaged, unreadable},
        preview::listing_preview::{ListedMember, MemberList},
    },
};

/// How much of a compressed archive is decompressed to find its headers.
const MAX_DECOMPRESSED_BYTES: u64 = 1_000_000_000;

/// The oldest archives have no magic number, but every header has a checksum.
pub(super) fn has_signature(start: &[u8]) -> bool {
    start.get(..512).is_some_and(|block| {
        let summed = block[..148].iter().chain(&[b' '; 8]).chain(&block[156..]);
        Header::from_byte_slice(block).cksum().ok() == Some(summed.map(|&b| u32::from(b)).sum())
    })
}

pub(super) fn list_file(
    file: impl Read + Seek,
    size: u64,
    listing: &mut MemberList,
) -> Result<(), Failure> {
    let truncated = || Failure::new(Cause::Truncated, "The archive is cut short.");
    list(Archive::new(file).entries_with_seek().map_err(unreadable)?, size, truncated, listing)
}

pub(super) fn list_stream(stream: impl Read, listing: &mut MemberList) -> Result<(), Failure> {
    let message =
        format!("Only the members in its first {} are listed.", human_size(MAX_DECOMPRESSED_BYTES));
    let too_large = || Failure::new(Cause::TooLarge, &message);
    list(
        Archive::new(stream).entries().map_err(unreadable)?,
        MAX_DECOMPRESSED_BYTES,
        too_large,
        listing,
    )
}

/// Fails with `past_end` at the first member that ends after `end`.
fn list(
    entries: Entries<'_, impl Read>,
    end: u64,
    past_end: impl Fn() -> Failure,
    listing: &mut MemberList,
) -> Result<(), Failure> {
    for entry in entries {
        let entry = entry.map_err(|error| match error.to_string() {
            text if text.contains("EOF") || text.contains("entire block") => {
                Failure::new(Cause::Truncated, "The archive is cut short.")
            }
            _ if error.kind() == std::io::ErrorKind::UnexpectedEof => unreadable(error),
            // The library's message quotes the bytes of the bad header.
            _ => damaged("a member's header is wrong"),
        })?;
        let header = entry.header();
        if header.entry_type().is_pax_global_extensions() {
            continue;
        }
        let seconds = header.mtime().ok().and_then(|seconds| i64::try_from(seconds).ok());
        let modified = seconds.filter(|&s| s > 0).and_then(|s| DateTime::from_timestamp(s, 0));
        listing.add(ListedMember {
            name: entry.path_bytes().into_owned(),
            size: header.entry_type().is_file().then(|| entry.size()),
            modified: modified.map(|time| time.date_naive()),
        })?;
        if entry.raw_file_position().saturating_add(header.entry_size().unwrap_or(0)) > end {
            return Err(past_end());
        }
    }
    Ok(())
}
