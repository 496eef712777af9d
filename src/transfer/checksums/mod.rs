//! Verifies files against the checksum lists that came with them. The crawl does the hashing.

mod archivematica;
mod list;
mod parse;
mod wanted;

pub(super) use archivematica::read_checksum_file;
pub(super) use list::{ChecksumList, DuplicateLine};
pub(super) use parse::{ChecksumLine, decode_checksum, parse_lines, percent_decode};
pub(crate) use wanted::WantedChecksums;
