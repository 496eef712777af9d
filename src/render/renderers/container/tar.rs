//! Lists a tar archive, which has no index: each header has to be reached.

use std::io::{Read, Seek};

use chrono::DateTime;
use tar::{Archive, Entries, Header};

use crate::{
    model::{Cause, Failure, human_size},
    render::renderers::{
        listing::{Listing, Member},
        original::{damaged, unreadable},
    },
};

/// How much of a compressed archive is inflated to find its headers.
const INFLATED: u64 = 1_000_000_000;

/// The oldest archives have no magic number, but every header has a checksum.
pub fn starts(start: &[u8]) -> bool {
    start.get(..512).is_some_and(|block| {
        let summed = block[..148].iter().chain(&[b' '; 8]).chain(&block[156..]);
        Header::from_byte_slice(block).cksum().ok() == Some(summed.map(|&b| u32::from(b)).sum())
    })
}

pub fn list_file(file: impl Read + Seek, size: u64, listing: &mut Listing) -> Result<(), Failure> {
    let cut = || Failure::new(Cause::Truncated, "The archive is cut short.");
    list(Archive::new(file).entries_with_seek().map_err(unreadable)?, size, cut, listing)
}

pub fn list_stream(stream: impl Read, listing: &mut Listing) -> Result<(), Failure> {
    let message = format!("Only the members in its first {} are listed.", human_size(INFLATED));
    let too_large = || Failure::new(Cause::TooLarge, &message);
    list(Archive::new(stream).entries().map_err(unreadable)?, INFLATED, too_large, listing)
}

/// Stops with `beyond` at the first member that ends past `end`.
fn list(
    entries: Entries<'_, impl Read>,
    end: u64,
    beyond: impl Fn() -> Failure,
    listing: &mut Listing,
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
        listing.add(Member {
            name: entry.path_bytes().into_owned(),
            size: header.entry_type().is_file().then(|| entry.size()),
            modified: modified.map(|time| time.date_naive()),
        })?;
        if entry.raw_file_position().saturating_add(header.entry_size().unwrap_or(0)) > end {
            return Err(beyond());
        }
    }
    Ok(())
}
