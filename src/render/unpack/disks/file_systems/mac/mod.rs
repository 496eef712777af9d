//! The Macintosh's file systems, HFS and HFS Plus, which are built from the same parts.

mod btree;
mod catalogue;
mod compressed;
mod forks;
pub(super) mod hfs;
pub(super) mod hfs_plus;

/// From 1904 to 1970.
const SECONDS_TO_UNIX_EPOCH: i64 = 2_082_844_800;
/// The offset of a volume's header.
const HEADER: u64 = 1024;

fn mac_time(seconds: u64) -> Option<i64> {
    (seconds != 0).then(|| seconds.cast_signed() - SECONDS_TO_UNIX_EPOCH)
}
